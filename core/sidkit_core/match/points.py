"""A template laid out for the kernels, and the table that they share.

A point is seven numbers: x, y, angle, kind, quality, how crowded it is, and the gap to its nearest neighbour.
Places are in units of 50 micrometres, with y upwards and the centre of the print at (512, 512). There are 256
steps to the turn.
"""

from array import array

from ..minutiae import MAX_CANDIDATES, MAX_MINUTIAE, Template, candidates_of
from .descriptors import choose, describe
from .evidence import trace_outline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

POINT = 7
UNIT = 50
CENTRE = 512
ONE = 1024  # a sine is in 1024ths, with this added to keep it positive

_RAYS = 8
_LEFT_OUT = 255  # as a quality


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
    """The best of a print's minutiae, in an order that does not depend on the one that they came in.

    `columns` are quality, x, y, angle and kind. They are `live` if they are a live template's candidates.
    """

    def __init__(self, columns: "Sequence[Sequence[int]]", live: bool) -> None:
        grades, xs, ys, angles, kinds = columns
        total = len(xs)
        left = sum(xs) // (total or 1) - UNIT * CENTRE - UNIT // 2
        bottom = sum(ys) // (total or 1) + UNIT * CENTRE + UNIT // 2
        places, qualities = words(total, "i"), bytearray(total)
        for index in range(total):
            x, y, quality = (xs[index] - left) // UNIT, (bottom - ys[index]) // UNIT, grades[index]
            if (x | y) >> 10:
                qualities[index] = _LEFT_OUT
                continue
            places[index] = x << 20 | y << 10 | ((angles[index] + 22) // 45 & 255) << 2 | kinds[index] & 3
            if 0 < quality <= 100:
                qualities[index] = quality

        room = min(total, MAX_CANDIDATES)
        self.live = live
        self.indices, self.data = bytearray(room + 1), words(POINT * room)
        self.count = choose(places, qualities, total, self.indices, self.data, room)
        self.mean_quality = sum([qualities[i] for i in self.indices[: self.count]]) // (self.count or 1)
        self.descriptors = bytearray(self.count * (1 + 3 * _RAYS))
        describe(self.data, self.count, TABLE, words(_RAYS + 1, "i"), self.descriptors)
        self.outline = words(16)
        trace_outline(self.data, self.count, TABLE, self.outline)


def as_reference(template: Template) -> Points:
    """Lay out the minutiae alone, as any record could hold them."""
    each = template.minutiae[:MAX_MINUTIAE]
    xs, ys, angles = [m.x for m in each], [m.y for m in each], [m.angle for m in each]
    return Points(([m.quality for m in each], xs, ys, angles, [m.kind for m in each]), False)


def as_probe(template: Template) -> Points:
    candidates = candidates_of(template)
    return Points(candidates, True) if candidates else as_reference(template)
