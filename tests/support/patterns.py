"""The specimen's fingers in the pattern profile."""

from functools import cache

from sidkit_core.image import GreyImage
from sidkit_core.pattern import cells
from sidkit_core.pattern.waves import wave_map
from sidkit_core.records import sid
from sidkit_tools.simulators.specimen import document


def image(pixels, dpi=500):
    return GreyImage(bytearray(pixels.tobytes()), pixels.shape[1], pixels.shape[0], 8, dpi, dpi)


def waves(pixels, dpi=500):
    return wave_map(image(pixels, dpi))


@cache
def payload():
    fingers = [
        cells.pattern(waves(document.holder_finger(position, 0))).replace(position=position)
        for position in document.POSITIONS
    ]
    return sid.encode(document.HOLDER, fingers)
