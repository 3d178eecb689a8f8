"""The costliest uploads: processor time, memory, and how long another window waits meanwhile.

    python tests/benchmarks/kiosk_uploads.py [WORD]    # only the uploads with this word in their names

Time and memory are those of the real command and its children together, read from /proc, so it needs Linux.
"""

import base64
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_host.barcode import printing
from sidkit_tools.simulators.specimen import document as specimen
from support import scenes, specimens
from support.kiosk import Window

MOST_SECONDS, MOST_MB = 10, 500
PAYLOAD = specimens.payload()


def tiled(tile, width, height):
    tile = np.asarray(tile)
    repeats = height // tile.shape[0] + 1, width // tile.shape[1] + 1
    return Image.fromarray(np.tile(tile, repeats)[:height, :width])


def ruined(dots):
    symbol = printing.raster(PAYLOAD, dots).convert("L")
    symbol.paste(128, (100 * dots, 20 * dots, 240 * dots, 100 * dots))
    return symbol


def on_table(width, height, mode):
    table = Image.effect_noise((width // 8, height // 8), 30).resize((width, height))
    table.paste(scenes.lifelike(PAYLOAD, dpi=600), (900, 700))
    return table.convert(mode)


def book(kind, **options):
    page = tiled(ruined(2), 2400, 3400)
    return scenes.saved(page, kind, save_all=True, append_images=[page] * 19, **options)


def ridges(side, kind="PNG", dpi=500):
    return scenes.saved(tiled(specimen.holder_finger()[100:300, 80:240], side, side), kind, dpi=(dpi, dpi))


DOCUMENTS = {
    "card": lambda: scenes.saved(scenes.lifelike(PAYLOAD, dpi=400), "JPEG"),
    "A4 PDF": lambda: scenes.saved(on_table(4960, 7016, "L"), "PDF", resolution=600),
    "JPEG, 48 megapixels": lambda: scenes.saved(on_table(8000, 6000, "RGB"), "JPEG", quality=95),
    "JPEG, 100 megapixels": lambda: scenes.saved(on_table(10_000, 10_000, "RGB"), "JPEG", quality=90),
    "colour PNG, 64 megapixels": lambda: scenes.saved(Image.new("RGBA", (8000, 8000), "white")),
    "JPEG 2000, 25 megapixels": lambda: scenes.saved(tiled(ruined(4), 5000, 5000), "JPEG2000"),
    "frame of ruined symbols": lambda: scenes.saved(tiled(ruined(2), 1920, 1280)),
    "page of ruined symbols": lambda: scenes.saved(tiled(ruined(2), 4000, 4000)),
    "TIFF of 20 such pages": lambda: book("TIFF", compression="tiff_adobe_deflate"),
    "40 MB of noise": lambda: np.random.default_rng(1).bytes(39_900_000),
    "4 MB of base64": lambda: base64.urlsafe_b64encode(np.random.default_rng(1).bytes(2_900_000)),
}
FINGERS = {
    "finger, 384 a side": lambda: ridges(384),
    "finger, 960 a side": lambda: ridges(960),
    "finger, 2,000 a side": lambda: ridges(2000),
    "finger, 500 a side at 125 dpi": lambda: ridges(500, dpi=125),
    "finger, 8,000 a side at 2,000 dpi": lambda: ridges(8000, "JPEG", 2000),
}


def megabytes(pid):
    """What the process and its children hold now, with the pages that they share counted once."""
    with suppress(OSError, TypeError):  # it has just ended
        own = int(re.search(r"Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1]) * 1024 / 1e6
        children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
        return own + sum(megabytes(child) for child in children.split() if runs_another_program(child, pid))
    return 0


def runs_another_program(child, parent):
    """Until then a child only borrows its parent's memory."""
    return Path(f"/proc/{child}/cmdline").read_bytes() != Path(f"/proc/{parent}/cmdline").read_bytes()


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def upload(url, pid, name, data):
    with Window(url) as window, Window(url) as other, ThreadPoolExecutor(1) as thread:
        if name in FINGERS:
            window.send(PAYLOAD, "show check")
        began, peak, waits = cpu_seconds(pid), 0, []
        answer = thread.submit(window.send, data)
        for turn in range(10**6):
            peak = max(peak, megabytes(pid))
            time.sleep(0.02)
            if turn % 50 == 5:
                asked = time.monotonic()
                assert "SPECIMEN" in other.send("finish", PAYLOAD)
                waits.append(time.monotonic() - asked)
            if answer.done():
                break
        seconds, html = cpu_seconds(pid) - began, answer.result()
    notice = re.search(r'class="notice.*?([A-Z][a-z]+ [^<]*)<', html, re.DOTALL)
    said = notice[1].strip() if notice else "read"
    print(f"{name:34}{seconds:5.1f} s{peak:5.0f} MB  other window {max(waits, default=0):.1f} s  {said[:40]}")
    return seconds <= MOST_SECONDS and peak <= MOST_MB and "fault" not in said


def main(word=""):
    uploads = {name: make for name, make in (DOCUMENTS | FINGERS).items() if word in name}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sidkit_tools", "kiosk", "--port", "0", "--today", "2026-06-01"]
        environment = {**os.environ, "XDG_STATE_HOME": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as kiosk:
            try:
                url = re.search(r"http\S+", kiosk.stdout.readline())[0]
                passed = [upload(url, kiosk.pid, name, make()) for name, make in uploads.items()]
                own_peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{kiosk.pid}/status").read_text())[1]
            finally:
                kiosk.terminate()
    print(f"the server's own peak: {int(own_peak) * 1024 / 1e6:.0f} MB")
    return all(passed) and int(own_peak) * 1024 <= MOST_MB * 1e6


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
