"""The reader on generated pictures that are never saved: faults, wrong bytes, speed and second documents.

python tests/benchmarks/photographs.py turned [COUNT]      # random turn and perspective; 2,000 by default
python tests/benchmarks/photographs.py lifelike [COUNT]    # clean cards with ornament, against zxing-cpp
python tests/benchmarks/photographs.py pairs [COUNT]       # such a card, with a turned one beside it
"""

import io
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import zxingcpp
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.errors import InputError
from sidkit_host.documents import read_document
from support import scenes, specimens

CARDS = 8
FIRST_SEED = 100  # the reader was developed on lower ones


def outcome(data, payload):
    try:
        return "read" if read_document(data).payload == payload else "WRONG BYTES"
    except InputError as error:
        return error.code
    except Exception as error:  # noqa: BLE001 - these are what is counted
        return f"FAULT: {error!r}"


def zxing(data):
    return zxingcpp.read_barcodes(Image.open(io.BytesIO(data)), zxingcpp.PDF417)


def cards(dpi):
    payloads = [specimens.payload(number) for number in range(CARDS)]
    return [
        (payload, scenes.lifelike(payload, FIRST_SEED + 2 * number, dpi).convert("L"))
        for number, payload in enumerate(payloads)
    ]


def turned(count=2000):
    rng, counts, drawn = np.random.default_rng(FIRST_SEED), Counter(), cards(300)
    for number in range(count):
        payload, card = drawn[number % CARDS]
        data = scenes.saved(scenes.snapshot(card, rng), "JPEG", quality=int(rng.integers(60, 95)))
        counts[outcome(data, payload)] += 1
        try:
            counts["zxing-cpp alone reads"] += bool(zxing(data))
        except ValueError:
            counts["zxing-cpp alone raises"] += 1
        if (number + 1) % 100 == 0 or number + 1 == count:
            print(f"{number + 1} photographs: {dict(counts)}", flush=True)
    return not any(name.startswith(("WRONG", "FAULT")) for name in counts)


def seconds(read, data):
    times = []
    for _ in range(3):
        began = time.process_time()
        assert read(data)
        times.append(time.process_time() - began)
    return min(times)


def lifelike(count=24):
    ratios = []
    for number in range(count):
        card = scenes.lifelike(
            specimens.payload(number), 2 * FIRST_SEED + number, (300, 400, 600)[number % 3]
        )
        for data in (scenes.saved(card, "JPEG", quality=90), scenes.saved(card.convert("L"))):
            ratios.append(seconds(read_document, data) / seconds(zxing, data))
    print(f"time over zxing-cpp's: median {statistics.median(ratios):.1f}, most {max(ratios):.1f}")
    return max(ratios) <= 3


def pairs(count=100):
    rng, counts, drawn = np.random.default_rng(FIRST_SEED), Counter(), cards(300)
    for number in range(count):
        (payload, upright), (_, other) = drawn[number % CARDS], drawn[(number + 3) % CARDS]
        second = scenes.snapshot(other, rng)
        both = Image.new("L", (upright.width + second.width, max(upright.height, second.height)), 120)
        both.paste(upright)
        both.paste(second, (upright.width, 0))
        counts[outcome(scenes.saved(both, "JPEG", quality=85), payload)] += 1
    print(f"{count} pairs: {dict(counts)}")
    return set(counts) == {"two-documents"}


if __name__ == "__main__":
    measure = {"turned": turned, "lifelike": lifelike, "pairs": pairs}[sys.argv[1]]
    sys.exit(not measure(*map(int, sys.argv[2:])))
