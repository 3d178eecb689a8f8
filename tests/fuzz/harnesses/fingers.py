"""The kernels, which are compiled with checks: images of any shape, and live tries in any arrangement."""

import struct

from fuzz.harness import BREAK
from fuzz.samples import DOCUMENT
from sidkit_core.extract.extractor import extract
from sidkit_core.image import GreyImage
from sidkit_core.minutiae import TURN, Minutia, Template
from sidkit_core.pattern.waves import wave_map
from sidkit_core.verification import Verification
from support.specimens import live, template

SHAPE = struct.Struct("BBHH?")  # the sides, the resolutions, and whether a pixel has 4 bits
MINUTIA = struct.Struct("HHHBB")


def image(data):
    width, height, x_dpi, y_dpi, packed = SHAPE.unpack_from(data.ljust(SHAPE.size))
    size, depth = width * height >> packed, 4 if packed else 8
    pattern = data[SHAPE.size :] or b"\0"
    pixels = pattern * (size // len(pattern) + 1)
    for extractor in (extract, wave_map):
        extractor(GreyImage(bytearray(pixels[:size]), width, height, depth, x_dpi, y_dpi), True)


def tries(data):
    """The first part is stored, and the others are presented in turn."""
    stored, *probes = [minutiae_in(part) for part in data.split(BREAK)[:4]]
    document = DOCUMENT.replace(fingers=[Template(stored, 2), Template([], 7)])
    transaction = Verification(document, "valid", any_rotation=bool(len(data) & 1))
    for probe in probes:
        transaction.present(live(probe))


def minutiae_in(data):
    rows = MINUTIA.iter_unpack(data[: len(data) - len(data) % MINUTIA.size])
    return [Minutia(x, y, angle % TURN, kind % 3, quality % 100 + 1) for x, y, angle, kind, quality in rows]


def spelled(finger):
    return b"".join(MINUTIA.pack(m.x, m.y, m.angle, m.kind, 80) for m in finger.minutiae)


TARGETS = {
    image: [SHAPE.pack(40, 36, 500, 450, True) + b"\0\x38\xff\xc7\x10", SHAPE.pack(1, 2, 100, 100, False)],
    tries: [BREAK.join(map(spelled, [template(1), template(2, 0), template(2, 1), template(2, 2)]))],
}
