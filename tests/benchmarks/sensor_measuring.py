"""How well `sidkit devices` measures a sensor, on real fingers that are made to look like an EF01's images.

usage: python tests/benchmarks/sensor_measuring.py [DOCUMENTS] [SET]...
A document stores the first impressions of two fingers. Three other impressions of each are the touches, at a
random turn, mirror and resolution, from 380 to 620 dpi on each axis. Every fifth also meets a stranger.
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.errors import UnusableFinger
from sidkit_core.records import sid
from sidkit_host import fingerprints
from sidkit_host.devices.measuring import Setting, measure, rulers
from support import specimens
from support.needs import data_folder
from support.sensor_images import as_a_sensor_sees


def trial(folder, fingers, touching, random):
    """Return the larger error of the two axes, or None if the measurement was refused."""
    stored = [fingerprints.minutiae((folder / f"{name}_1.png").read_bytes()) for name in fingers]
    payload = specimens.payload(
        1, [each.replace(position=place) for each, place in zip(stored, (2, 7), strict=True)]
    )
    dpi = tuple(random.integers(380, 620, 2).tolist())
    true = Setting(dpi, 90 * int(random.integers(4)), bool(random.integers(2)))
    paths = [folder / f"{name}_{impression}.png" for name in touching for impression in (2, 3, 4)]
    touches = [as_a_sensor_sees(np.asarray(Image.open(path).convert("L")), true) for path in paths]
    try:
        found = measure(rulers(sid.decode(payload)), touches).setting
    except UnusableFinger:
        return None
    error = np.abs(np.divide(found.dpi, dpi) - 1).max()
    return error if (found.turn, found.mirror) == (true.turn, true.mirror) else np.inf


def main(documents=20, *sets):
    for name in sets or ["second-sensor/nt_crossmatch"]:
        folder, random = data_folder() / name, np.random.default_rng(0)
        fingers = sorted({path.stem.rpartition("_")[0] for path in folder.glob("*.png")})
        pairs = list(zip(fingers[::2], fingers[1::2], strict=False))[: int(documents)]
        outcomes = [trial(folder, pair, pair, random) for pair in pairs]
        errors = np.array([error for error in outcomes if error is not None])
        strangers = [trial(folder, pairs[n], pairs[n - 1], random) for n in range(0, len(pairs), 5)]
        print(f"{name}: {len(errors)} of {len(pairs)} measured, {np.sum(errors == np.inf)} turned wrongly")
        print(
            f"  {np.sum(errors <= 0.03)} within 3%; median {np.median(errors):.1%}, worst {errors.max():.1%}"
        )
        print(f"  {strangers.count(None)} of {len(strangers)} strangers refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
