"""Which minutiae a document keeps when it has room for fewer. The rest stay in their order."""

from ..minutiae import Minutia


def by_hull(minutiae: list[Minutia], limit: int) -> list[Minutia]:
    """Truncate as SID-0002 5.1.3 says: drop the poor minutiae, then peel the convex hull.

    The text leaves two things open. Poor means worse than the `limit` best. The hull point that goes
    first is the one farthest from the centre of those that remain.
    """
    if len(minutiae) <= limit or limit < 1:
        return minutiae[: max(limit, 0)]
    floor = sorted(minutia.quality for minutia in minutiae)[-limit]
    kept = [minutia for minutia in minutiae if minutia.quality >= floor]
    while len(kept) > limit:
        # The farthest point from any centre is a corner of the hull, so the hull need not be built.
        x = sum(minutia.x for minutia in kept) // len(kept)
        y = sum(minutia.y for minutia in kept) // len(kept)
        _, farthest = max(((m.x - x) ** 2 + (m.y - y) ** 2, index) for index, m in enumerate(kept))
        del kept[farthest]
    return kept
