"""Choosing which minutiae to keep when there is room for fewer. The rest stay in their order."""

from ..errors import InputError
from ..minutiae import ENDING, USUAL_PER_CM, Minutia, to_units
from ..records.truncation import by_hull

MINEX, ISO, HULL = "minex", "iso", "hull"
RULES = (MINEX, ISO, HULL)


def prune(
    minutiae: list[Minutia],
    limit: int,
    rule: str = MINEX,
    centre: tuple[int, int] | None = None,
    per_cm: int = USUAL_PER_CM,
) -> list[Minutia]:
    """Keep at most `limit`, by MINEX II 9.4.3, ISO 19794-2:2011 9.3.2, or the convex hull.

    The first two drop by lowest quality, then greatest distance from `centre` (micrometres; by default
    the centre of mass), then, ISO alone, endings first, then greatest angle. They measure in whole pixels
    of the source, `per_cm` to the centimetre, because that is where distances tie.
    """
    if rule not in RULES:
        raise InputError("unknown-rule", "the pruning rule must be one of " + ", ".join(RULES))
    if rule == HULL or len(minutiae) <= limit:
        return by_hull(minutiae, limit)
    squares = squared_distances(minutiae, per_cm, centre)
    best_first = sorted(
        (-minutia.quality, squares[index], rule == ISO and minutia.kind == ENDING, minutia.angle, index)
        for index, minutia in enumerate(minutiae)
    )
    return [minutiae[index] for index in sorted(rank[-1] for rank in best_first[: max(limit, 0)])]


def squared_distances(
    minutiae: list[Minutia], per_cm: int, centre: tuple[int, int] | None = None
) -> list[int]:
    """Return each r squared in whole units. The centre of mass is rounded down, as by NIST's client."""
    xs = [to_units(minutia.x, per_cm) for minutia in minutiae]
    ys = [to_units(minutia.y, per_cm) for minutia in minutiae]
    if centre:
        x0, y0 = to_units(centre[0], per_cm), to_units(centre[1], per_cm)
    else:
        x0, y0 = sum(xs) // len(xs), sum(ys) // len(ys)
    return [(x - x0) ** 2 + (y - y0) ** 2 for x, y in zip(xs, ys)]
