"""Live tries of one finger, joined into a probe that shows more of it and shows it more surely.

Only tries that match each other are joined, so different strangers' chance likenesses never add up.
"""

from ..minutiae import LiveTemplate, as_candidates
from . import matcher
from .evidence import depth
from .pairing import swap_sides
from .points import POINT, TABLE, UNIT, Points
from .thresholds import from_live, threshold

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    Candidates: TypeAlias = Sequence[Sequence[int]]

_OFFSET = 1536  # of a prediction's x and y, as `pairing` writes it
_ONE_IN = 100  # strangers' tries match each other. Two small windows on one finger may share little
_MISSED = 50  # percent of its quality is left to a candidate that the other try should have seen


def joined(tries: "list[Candidates]", any_rotation: bool = False) -> LiveTemplate | None:
    """Join the last try with the earlier ones that match it, if any do. In `tries`, one takes their place."""
    count = len(tries)
    for index in range(count - 2, -1, -1):
        both = _join(Points(tries[index], True), Points(tries[-1], True), any_rotation)
        if both:
            tries[-1] = both
            del tries[index]
    return LiveTemplate([], candidates=tries[-1]) if len(tries) < count else None


def _join(earlier: Points, later: Points, any_rotation: bool) -> "Candidates":
    """Return the candidates of both in the earlier's frame, or none if they are not of one finger."""
    search = matcher.Search(earlier, later, matcher.ANY_ROTATION if any_rotation else matcher.UPRIGHT)
    score, pairing = search.best()
    if from_live(score, later.count) < threshold(_ONE_IN):
        return ()
    partners = {pairing[k + 1]: pairing[k] for k in range(2, 2 + 2 * pairing[0], 2)}
    rows = []
    predictions = search.predict(earlier, later, pairing)
    for index in range(earlier.count):
        if index not in partners.values():
            rows.append(_alone(_point(earlier, index), later, _predicted(predictions, index)))
    swap_sides(pairing)
    predictions = search.predict(later, earlier, pairing)
    for index in range(later.count):
        point = _predicted(predictions, index) + _point(later, index)[3:]
        if index in partners:
            rows.append(_mean(_point(earlier, partners[index]), point))
        else:
            rows.append(_alone(point, earlier, point))
    rows.sort(reverse=True)
    return as_candidates(rows)


def _point(points: Points, index: int) -> tuple[int, ...]:
    return tuple(points.data[POINT * index : POINT * index + 5])


def _predicted(predictions: "Sequence[int]", index: int) -> tuple[int, ...]:
    x, y, angle = predictions[4 * index : 4 * index + 3]
    return x - _OFFSET, y - _OFFSET, angle


def _alone(point: "Sequence[int]", other: Points, place: "Sequence[int]") -> tuple[int, ...]:
    """`place` is where the point falls in the other try."""
    share = _MISSED if depth(other.outline, TABLE, place[0], place[1]) > 0 else 100
    return _row(point[0], point[1], point[2], point[3], max(point[4] * share // 100, 1))


def _mean(one: "Sequence[int]", other: "Sequence[int]") -> tuple[int, ...]:
    """Each counts by its quality."""
    steps = other[0] - one[0], other[1] - one[1], ((other[2] - one[2] + 128) & 255) - 128
    total = one[4] + other[4]
    x, y, angle = (one[k] + (steps[k] * other[4] + total // 2) // total for k in range(3))
    surer = one if one[4] >= other[4] else other
    return _row(x, y, angle & 255, surer[3], surer[4])


def _row(x: int, y: int, angle: int, kind: int, quality: int) -> tuple[int, ...]:
    return quality, UNIT * x, -UNIT * y, 45 * angle, kind
