"""The kiosk's memory over many visits, and the time of a verdict against that of one extraction.

    python tests/benchmarks/kiosk.py [VISITS]

It starts the real command, and reads its memory and CPU time from /proc, so it needs Linux.
"""

import io
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.records import sid
from sidkit_host import fingerprints
from sidkit_host.fingerprints import leader
from sidkit_tools.simulators.specimen import document as specimen
from sidkit_tools.simulators.specimen.card import card_picture
from support import specimens
from support.kiosk import Window, finger_record

LIMIT_MB, MOST_GROWTH_MB = 600, 20
SIZES = ((320, 400), (256, 288), (400, 500))
PICTURES_EVERY = 5  # the other visits give a payload and minutiae, as a scanner and an SFM sensor do


def saved(picture, kind, **options):
    file = io.BytesIO()
    picture.convert("L").save(file, kind, **options)
    return file.getvalue()


def megabytes(pid, field):
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def visit(window, document, fingers, pid):
    """Return the CPU time that the last finger took to its verdict."""
    window.send("language ar", document, "show fingers", "show bytes", "show check", *fingers[:-1])
    began = cpu_seconds(pid)
    assert "verdict good" in window.send(fingers[-1])
    spent = cpu_seconds(pid) - began
    window.send("finish")
    return spent


def extraction_seconds(image):
    pixels = fingerprints.pixels(image)
    began = time.process_time()
    leader.extract(pixels)
    return time.process_time() - began


def measure(url, pid, visits):
    stored = sid.decode(specimen.payload()).fingers
    photo = saved(card_picture(specimen.payload()).resize((1920, 1210)), "jpeg", quality=90)
    prints = [specimen.holder_finger(width=width, height=height) for width, height in SIZES]
    images = [saved(Image.fromarray(pixels), "png", dpi=(500, 500)) for pixels in prints]
    memory, verdicts, extractions = {}, [], []
    for tenth in range(10):
        with Window(url) as window:
            for number in range(tenth * visits // 10, (tenth + 1) * visits // 10):
                if number % PICTURES_EVERY:
                    fingers = [finger_record(number + 1), finger_record(number)]
                    visit(window, specimens.payload(number), fingers, pid)
                else:
                    visit(window, photo, [images[number % len(images)]], pid)
            verdicts.append(visit(window, specimens.payload(0, stored), images[:1], pid))
            extractions.append(extraction_seconds(images[0]))
        memory[number + 1] = megabytes(pid, "VmRSS")
        print(f"after {number + 1:5} visits: {memory[number + 1]:4.0f} MB", flush=True)
    sizes, peak = list(memory.values()), megabytes(pid, "VmHWM")
    growth = min(sizes[5:]) - min(sizes[:5])  # the allocator comes and goes; a leak raises the floor
    print(f"peak {peak:.0f} MB; the floor, from the first half to the second, {growth:+.1f} MB")
    print(f"a verdict takes {statistics.median(verdicts) / statistics.median(extractions):.2f} extractions")
    return peak < LIMIT_MB and growth < MOST_GROWTH_MB


def main(visits=1000):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sidkit_tools", "kiosk", "--port", "0", "--today", "2026-06-01"]
        environment = {**os.environ, "XDG_STATE_HOME": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as kiosk:
            try:
                return measure(re.search(r"http\S+", kiosk.stdout.readline())[0], kiosk.pid, visits)
            finally:
                kiosk.terminate()


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
