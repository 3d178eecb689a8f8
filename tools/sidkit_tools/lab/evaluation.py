"""The test plan of MINEX II and SP 800-76-2 Annex A, from sources to results."""

from collections.abc import Iterator, Sequence

from .comparing import Setup, compare_pairs, play_transactions
from .conditions import Condition, Minutiae, Patterns
from .pairs import Pairs
from .report import FUSION, PAIRS, PRUNED, TRANSACTION, Result
from .sources import Source


def evaluate(
    references: Sequence[Source],
    probes: Sequence[Source],
    condition: Condition,
    pairs: Sequence[Pairs],
    limits: Sequence[int],
    strangers: int,
) -> Iterator[Result]:
    """Compare every source of references with every source of probes.

    Pruning is of the first of each. So are transactions, unless the probes have sources of their own: then
    every reference meets the first of those.
    """
    if isinstance(condition, Patterns):  # there is one way to make them, and so no matrix
        references, probes = references[:1], probes[:1]
    for reference in references:
        for probe in probes:
            yield _compared(PAIRS, condition, reference, probe, pairs)
    live = probes[0]
    for stored in references[: 1 if live is references[0] else None] if strangers else ():
        fused, best = play_transactions(Setup(condition, stored, live), pairs, strangers)
        if best.genuine:
            yield Result(FUSION, fused, stored.name, live.name, condition.name)
            yield Result(TRANSACTION, best, stored.name, live.name, condition.name, condition.threshold)
    if isinstance(condition, Minutiae):
        for limit in limits:
            yield _compared(PRUNED, Minutiae(condition.encoding, limit), references[0], live, pairs)


def _compared(
    kind: str, condition: Condition, reference: Source, probe: Source, pairs: Sequence[Pairs]
) -> Result:
    description = f"{reference.name} / {probe.name}, {condition.name}"
    tally = compare_pairs(Setup(condition, reference, probe), pairs, description)
    return Result(kind, tally, reference.name, probe.name, condition.name, condition.threshold)
