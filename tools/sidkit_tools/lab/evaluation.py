"""The test plan of MINEX II and SP 800-76-2 Annex A, from sources to results."""

from collections.abc import Iterator, Sequence

from .comparing import Setup, compare_pairs, play_visits
from .conditions import Condition, Minutiae, Patterns
from .pairs import Pairs
from .report import FUSION, PAIRS, PRUNED, VISIT, Result
from .sources import Source


def evaluate(
    sources: Sequence[Source],
    condition: Condition,
    pairs: Sequence[Pairs],
    limits: Sequence[int],
    strangers: int,
) -> Iterator[Result]:
    """Compare every source with every other. Visits and pruning are of the first source alone."""
    if isinstance(condition, Patterns):  # there is one way to make them, and so no matrix
        sources = sources[:1]
    for reference in sources:
        for probe in sources:
            yield _compared(PAIRS, condition, reference, probe, pairs)
    first = sources[0]
    if strangers:
        fused, best = play_visits(Setup.of(condition, first, first), pairs, strangers)
        if best.genuine:
            yield Result(FUSION, fused, first.name, first.name, condition.name)
            yield Result(VISIT, best, first.name, first.name, condition.name, condition.threshold)
    if isinstance(condition, Minutiae):
        for limit in limits:
            yield _compared(PRUNED, Minutiae(condition.encoding, limit), first, first, pairs)


def _compared(
    kind: str, condition: Condition, reference: Source, probe: Source, pairs: Sequence[Pairs]
) -> Result:
    description = f"{reference.name} / {probe.name}, {condition.name}"
    tally = compare_pairs(Setup.of(condition, reference, probe), pairs, description)
    return Result(kind, tally, reference.name, probe.name, condition.name, condition.threshold)
