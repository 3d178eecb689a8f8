"""Answers about minutiae. The stages are read from the matcher's own buffers, so it needs no hooks."""

from sidkit_core.match import matcher, thresholds
from sidkit_core.match.comparison import compare
from sidkit_core.match.descriptors import find_seeds
from sidkit_core.match.evidence import weigh
from sidkit_core.match.joining import joined
from sidkit_core.match.points import POINT, Points, as_probe, as_reference, words
from sidkit_core.minutiae import LiveTemplate, Minutia, Template, as_candidates, candidates_of

from .lines import Request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .lines import Lines

_LEAST_QUALITY = 20  # of a candidate that is a minutia too, as in the extractor


def comparison(asked: Request) -> "Lines":
    reference, any_rotation = Template(asked.minutiae("reference")), bool(asked.number("any_rotation"))
    probe = probe_of(asked.minutiae("probe"), asked.number("live"))
    if asked.number("stages", 1):
        turns = matcher.ANY_ROTATION if any_rotation else matcher.UPRIGHT
        yield from _stages(as_reference(reference), as_probe(probe), turns)
    yield "score", compare(reference, probe, any_rotation=any_rotation).score
    yield ("thresholds",) + tuple([thresholds.threshold(one_in) for one_in in thresholds.ONE_IN])


def joining(asked: Request) -> "Lines":
    tries = []
    for index in range(asked.number("tries")):
        tries.append(candidates_of(probe_of(asked.minutiae("try", index), 1)))
        both = joined(tries, bool(asked.number("any_rotation")))
        yield "joined", index, both is not None, len(tries)
        yield from candidate_lines(candidates_of(both), index)


def probe_of(minutiae: list[Minutia], live: int) -> Template:
    """A live probe is given as its candidates."""
    if not live:
        return Template(minutiae)
    rows = [(each.quality, each.x, each.y, each.angle, each.kind) for each in minutiae]
    sure = [each for each in minutiae if each.quality >= _LEAST_QUALITY]
    return LiveTemplate(sure, candidates=as_candidates(rows))


def candidate_lines(columns: "Sequence[Sequence[int]]", *index: int) -> "Lines":
    for quality, x, y, angle, kind in zip(*columns):
        yield ("candidate",) + index + (x, y, angle, kind, quality)


def _stages(reference: Points, probe: Points, turns: tuple[int, int]) -> "Lines":
    sides = (("reference", reference), ("probe", probe))
    for side, points in sides:
        for at in range(0, POINT * points.count, POINT):
            yield (side + "_point",) + tuple(points.data[at : at + POINT])
    for side, points in sides:
        size = len(points.descriptors) // (points.count or 1)
        for at in range(0, size * points.count, size or 1):
            yield side + "_descriptor", points.descriptors[at + 1 : at + 1 + 3 * points.descriptors[at]]
    for side, points in sides:
        yield (side + "_outline",) + tuple(points.outline)
    if min(reference.count, probe.count) < thresholds.FEWEST_PAIRS:
        return

    search = matcher.Search(reference, probe, turns)
    sizes = search._sizes
    seeds = words(sizes[2], "i")
    find_seeds(
        reference.data, reference.descriptors, probe.data, probe.descriptors, sizes, words(192, "i"), seeds
    )
    for seed in seeds:
        if seed:
            yield "seed", seed >> 16, seed >> 8 & 255, seed & 255
    for rank, merit, likeness, pairing in search._grown:
        yield "grown", rank, merit, likeness, pairing[1], _pairs(pairing)
    for _, rows, pairing in search.weighed():
        yield "pairing", pairing[1], _pairs(pairing)
        for at in range(0, len(rows), matcher.ROW_SIZE):
            yield "evidence", rows[at : at + matcher.ROW_SIZE]
        yield "odds", weigh(rows, len(rows), matcher._WEIGHTS)


def _pairs(pairing: bytearray) -> bytearray:
    return pairing[2 : 2 + 2 * pairing[0]]
