"""Read rates and CPU time of sidkit's reader, beside the two libraries on the same pictures.

    python tests/benchmarks/barcode.py FOLDER [--make SEED] [--readers sidkit zxing-cpp pdf417decoder]

FOLDER holds pictures and a manifest.json that gives each one's `file`, `condition` and payload's `sha256`.
With --make, it is first filled with the pictures of `support.scenes`.
"""

import argparse
import hashlib
import io
import json
import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import zxingcpp
from PIL import Image, ImageDraw, ImageOps

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.errors import InputError
from sidkit_host.barcode.reading import read_symbol
from support import scenes, specimens

# The options of scenes.bars, scenes.page and scenes.photo.
CONDITIONS = {
    "flat": ({}, {}, {"angle": 0, "tilt": (0, 0)}),
    "hand-held": ({}, {}, {}),
    "steep": ({}, {}, {"tilt": (35, 25)}),
    "curled": ({}, {}, {"bend": (60, 0), "tilt": (20, 0)}),
    "warped": ({}, {}, {"bend": (-30, 45)}),
    "blurred": ({}, {}, {"blur": 0.11}),
    "shaken": ({}, {}, {"shake": 0.3}),
    "dim": ({}, {}, {"noise": 14, "shadow": 0.7}),
    "glare": ({}, {}, {"glare": 1.0}),
    "row gaps": ({}, {"gap": 3}, {}),
    "spread ink": ({}, {"spread": 2}, {}),
    "thin ink": ({}, {"spread": -2}, {}),
    "scratched": ({}, {"scratches": 12}, {}),
    "scuffed": ({}, {"scuffs": 70}, {}),
    "thumb": ({}, {"thumb": (0.02, 0.1)}, {}),
    "other geometry": ({"encoder": "zint", "columns": 12, "level": 4}, {"row_dots": 16}, {}),
    "mixed compaction": ({"encoder": "pdf417gen", "columns": 20}, {"row_dots": 10}, {}),
}


def pictures(seed):
    rng = np.random.default_rng(seed)
    for number, layout in enumerate(scenes.SYMBOL_AT):
        payload = specimens.payload(seed + number)
        for index, (condition, (encoding, wear, camera)) in enumerate(CONDITIONS.items()):
            sheet = scenes.page(scenes.bars(payload, **encoding), layout, rng.integers(1 << 30), **wear)
            for dpi in (220, 300) if (number + index) % 2 else (260, 450):
                hand = {"angle": rng.uniform(0, 360), "tilt": rng.uniform(-12, 12, 2)}
                picture = scenes.photo(sheet, dpi, rng.integers(1 << 30), **hand | camera)
                yield f"{condition}_{layout}_{dpi}", condition, payload, picture
        sheet = scenes.page(scenes.bars(payload), layout)
        dpi = (200, 300, 400, 600)[number]
        a4 = Image.new("L", (round(210 * scenes.MM), round(297 * scenes.MM)), 250)
        scenes.write(
            ImageDraw.Draw(a4), 15, 150, ("Crew list, with a copy of each document. " * 3 + "\n") * 30, 3
        )
        a4 = a4.resize((round(8.27 * dpi), round(11.69 * dpi)), Image.Resampling.BOX)
        a4.paste(scenes.photo(sheet, dpi, seed, angle=rng.uniform(-4, 4)), (dpi, dpi))
        yield f"a4_{layout}", "A4 scan", payload, a4
        table = Image.fromarray(rng.integers(60, 160, (1500, 40), np.uint8)).resize((8000, 6000))
        near = scenes.photo(sheet, (600, 300, 500, 400)[number], seed, rng.uniform(0, 360), (15, 10))
        zoom = 2 if number % 2 == 0 else 1
        table.paste(near.resize((near.width * zoom, near.height * zoom)), (600, 100))
        yield f"large_{layout}", "48 megapixels", payload, table


def make(folder, seed):
    folder.mkdir(parents=True, exist_ok=True)
    manifest = []
    for name, condition, payload, picture in pictures(seed):
        picture.save(folder / f"{name}.jpg", quality=80)
        digest = hashlib.sha256(payload).hexdigest()
        manifest.append({"file": f"{name}.jpg", "condition": condition, "sha256": digest})
    (folder / "manifest.json").write_text(json.dumps(manifest))


def sidkit(data, quick=False):
    try:
        return [read_symbol(data, quick=quick).payload]
    except InputError:
        return []


def opened(data):
    return ImageOps.exif_transpose(Image.open(io.BytesIO(data)))


def zxing(data):
    try:
        return [found.bytes for found in zxingcpp.read_barcodes(opened(data), zxingcpp.PDF417)]
    except ValueError:  # it trips over some turned symbols
        return []


def pdf417decoder(data):
    from pdf417decoder import PDF417Decoder

    decoder = PDF417Decoder(opened(data))
    try:
        return [bytes(found.barcode_data) for found in decoder.barcodes_info] if decoder.decode() else []
    except Exception:  # noqa: BLE001 - it trips over damaged symbols
        return []


READERS = {
    "sidkit": sidkit,
    "quick": lambda data: sidkit(data, quick=True),
    "zxing-cpp": zxing,
    "pdf417decoder": pdf417decoder,
}


def measure(folder, readers):
    manifest = json.loads((folder / "manifest.json").read_text())
    read, seconds, wrong = defaultdict(dict), defaultdict(dict), dict.fromkeys(readers, 0)
    for entry in manifest:
        data = (folder / entry["file"]).read_bytes()
        for name in readers:
            start = time.process_time()
            payloads = READERS[name](data)
            seconds[name][entry["file"]] = time.process_time() - start
            right = [hashlib.sha256(p).hexdigest() == entry["sha256"] for p in payloads if b"R\0 " in p]
            read[name][entry["file"]] = any(right)
            wrong[name] += not all(right)
    groups = defaultdict(list)
    for entry in manifest:
        groups[entry["condition"]].append(entry["file"])
    groups["all"] = [entry["file"] for entry in manifest]

    def row(title, cells):
        print(f"{title:20}" + "".join(f"{cell:>15}" for cell in cells))

    row("", readers)
    for condition, names in groups.items():
        row(condition, [f"{sum(read[reader][name] for name in names)}/{len(names)}" for reader in readers])
    row("wrong bytes", wrong.values())
    row("median seconds", [f"{statistics.median(seconds[name].values()):.3f}" for name in readers])
    row("longest", [f"{max(seconds[name].values()):.3f}" for name in readers])
    if {"sidkit", "zxing-cpp"} <= set(readers):
        clean = [name for name in groups["all"] if read["zxing-cpp"][name]]
        ratios = sorted(seconds["sidkit"][name] / seconds["zxing-cpp"][name] for name in clean)
        median, high = statistics.median(ratios), ratios[len(ratios) * 9 // 10]
        print(
            f"sidkit's time over zxing-cpp's, where that reads: median {median:.1f}, 9 in 10 under {high:.1f}"
        )
    print(f"not read by {readers[0]}:", *(name for name, done in read[readers[0]].items() if not done))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--make", type=int, metavar="SEED")
    parser.add_argument("--readers", nargs="+", choices=READERS, default=list(READERS))
    arguments = parser.parse_args()
    if arguments.make is not None:
        make(arguments.folder, arguments.make)
    measure(arguments.folder, arguments.readers)
