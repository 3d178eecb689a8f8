"""A template laid out for the kernels, and the table that they share.

A point is six numbers: x, y, angle, kind, quality, and how crowded it is. Places are in units of 50
micrometres, with y upwards and the centre of the print at (512, 512). There are 256 steps to the turn.
"""

from array import array

from ..minutiae import MAX_MINUTIAE, Template
from .descriptors import choose, describe
from .evidence import trace_outline

MAX_POINTS = 72  # more add chance pairs faster than true ones
CENTRE = 512
ONE = 1024  # a sine is in 1024ths, with this added to keep it positive

_RAYS = 8
_UNIT = 50


def words(count: int, kind: str = "H") -> "array[int]":
    """Return an array of zeros: `H` for 16 bits, `i` for 32."""
    return array(kind, bytes(count * (2 if kind == "H" else 4)))


def _table() -> "array[int]":
    """Return 320 sines, then a pair's weight by its squared distance over 256."""
    table = words(320 + 256)
    for step in range(320):
        arch = (step & 127) * (128 - (step & 127))
        sine = (32768 * arch // (81920 - 4 * arch) + 1) // 2  # Bhaskara's formula, good to 0.002
        table[step] = ONE - sine if step & 128 else ONE + sine
    for step in range(256):
        table[320 + step] = (64 * 2500 // (2500 + 256 * step + 128)) ** 2 // 4 or 1
    return table


TABLE = _table()


class Points:
    """The best of a template's minutiae, in an order that does not depend on the template's own."""

    def __init__(self, template: Template) -> None:
        minutiae = template.minutiae[:MAX_MINUTIAE]
        count = len(minutiae) or 1
        left = sum([minutia.x for minutia in minutiae]) // count - _UNIT * CENTRE - _UNIT // 2
        bottom = sum([minutia.y for minutia in minutiae]) // count + _UNIT * CENTRE + _UNIT // 2
        places, qualities = words(len(minutiae), "i"), bytearray(len(minutiae))
        for index, minutia in enumerate(minutiae):
            x, y = (minutia.x - left) // _UNIT, (bottom - minutia.y) // _UNIT
            if (x | y) >> 10:
                qualities[index] = 255
            else:
                places[index] = x << 20 | y << 10 | ((minutia.angle + 22) // 45 & 255) << 2 | minutia.kind & 3
                qualities[index] = minutia.quality if 0 <= minutia.quality <= 100 else 0

        room = min(len(minutiae), MAX_POINTS)
        self.indices, self.data = bytearray(room + 1), words(6 * room)
        self.count = choose(places, qualities, len(minutiae), self.indices, self.data, room)
        self.mean_quality = sum([qualities[i] for i in self.indices[: self.count]]) // (self.count or 1)
        self.descriptors = bytearray(self.count * (1 + 3 * _RAYS))
        describe(self.data, self.count, TABLE, words(_RAYS + 1, "i"), self.descriptors)
        self.outline = words(16)
        trace_outline(self.data, self.count, TABLE, self.outline)
