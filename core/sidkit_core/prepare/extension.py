"""Coordinate extension: one axis is sent modulo 25.6 mm, and its order tells the rest (MINEX II A.2)."""

from ..minutiae import Minutia
from .order import DESCENDING, EXTENSION, XY, key_of

PERIOD = 25_600


def axis(order: int) -> str | None:
    """Return the name of the coordinate that this order extends."""
    if not order & EXTENSION:
        return None
    return "x" if key_of(order) == XY else "y"


def wrap(minutiae: list[Minutia], order: int) -> list[Minutia]:
    name = axis(order)
    if name is None:
        return minutiae
    return [minutia.replace(**{name: getattr(minutia, name) % PERIOD}) for minutia in minutiae]


def unwrap(minutiae: list[Minutia], order: int) -> list[Minutia]:
    name = axis(order)
    if name is None:
        return minutiae
    restored = []
    last = 0
    for minutia in reversed(minutiae) if order & DESCENDING else minutiae:
        last += (getattr(minutia, name) - last) % PERIOD
        restored.append(minutia.replace(**{name: last}))
    if order & DESCENDING:
        restored.reverse()
    return restored


def longest_run(minutiae: list[Minutia], name: str) -> list[Minutia]:
    """Return the most minutiae that have no gap of a whole period between them, which order cannot bridge."""
    runs: list[list[int]] = []
    for place in sorted(getattr(minutia, name) for minutia in minutiae):
        if not runs or place - runs[-1][-1] >= PERIOD:
            runs.append([])
        runs[-1].append(place)
    run = max(runs, key=len) if runs else []
    return [minutia for minutia in minutiae if run[0] <= getattr(minutia, name) <= run[-1]]
