"""The comparisons themselves: single pairs, and whole transactions with two fingers."""

import functools
import itertools
import math
import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sidkit_core.verification import TRIES
from sidkit_host.fingerprints.storage import PROBE, REFERENCE

from ..parallel import mapped
from .conditions import Condition
from .impressions import Impression
from .pairs import BATCH, Pairs
from .sources import Source
from .tally import Tally

_MOST_SHARES = 16  # of one collection; each prepares its templates anew

_Finger = list[Impression]


@dataclass(frozen=True)
class Setup:
    """A condition, and the source on each side."""

    condition: Condition
    references: Source
    probes: Source


class _Scorer:
    """Prepares each file once."""

    def __init__(self, setup: Setup) -> None:
        condition = setup.condition
        self._reference = functools.cache(lambda name: condition.prepare(setup.references, name, REFERENCE))
        self._probe = functools.cache(lambda name: condition.prepare(setup.probes, name, PROBE))
        self._joinings = functools.cache(lambda tries: condition.joinings(setup.probes, tries))
        self._score = condition.score
        self.microseconds = 0

    def of_tries(self, reference: Impression, tries: Sequence[Impression]) -> list[int]:
        """Return the score of each try, and then of their joinings."""
        probes = [*map(self._probe, tries), *self._joinings(tuple(tries))]
        return [self._score(self._reference(reference), probe) for probe in probes]

    def __call__(self, reference: Impression, probe: Impression) -> int:
        prepared = self._reference(reference), self._probe(probe)
        start = time.process_time()
        score = self._score(*prepared)
        self.microseconds = int(float(f"{(time.process_time() - start) * 1e6:.3g}"))
        return score


def compare_pairs(setup: Setup, collections: Sequence[Pairs], description: str) -> Tally:
    tasks = [
        (pairs, index, shares)
        for pairs in collections
        for shares in [min(len(pairs) // (2 * BATCH) + 1, _MOST_SHARES)]
        for index in range(shares)
    ]
    total = Tally()
    for tally in mapped(functools.partial(_compare_share, setup), tasks, description):
        total.absorb(tally)
    return total


def _compare_share(setup: Setup, task: tuple[Pairs, int, int]) -> Tally:
    pairs, index, shares = task
    score, tally = _Scorer(setup), Tally()
    for reference, probe, genuine in pairs.share(index, shares):
        tally.add(score(reference, probe), genuine, reference.identity)
        tally.microseconds[score.microseconds] += 1
    return tally


def play_transactions(setup: Setup, collections: Sequence[Pairs], strangers: int) -> tuple[Tally, Tally]:
    """Return the sums of two fingers' first tries, and the best score of all their tries, joined too.

    Every impression is enrolled in turn for the holder's transaction; about `strangers` are by someone else.
    """
    possible = sum(_stranger_transactions(list(_holders(pairs.members))) for pairs in collections)
    work = functools.partial(_play_collection, setup, min(strangers / max(possible, 1), 1))
    fused, best = Tally(), Tally()
    for sums, maxima in mapped(work, [pairs.members for pairs in collections], "Transactions"):
        fused.absorb(sums)
        best.absorb(maxima)
    return fused, best


def _play_collection(setup: Setup, share: float, members: list[Impression]) -> tuple[Tally, Tally]:
    score, fused, best = _Scorer(setup), Tally(), Tally()
    holders = list(_holders(members))
    enrolments = [(holder, turn) for holder in holders for turn in range(min(map(len, holder)))]
    transactions = [(holder, turn, holder) for holder, turn in enrolments]
    others, possible = len(holders) - 1, _stranger_transactions(holders)
    for draw in random.Random(0).sample(range(possible), math.ceil(share * possible)):
        holder, turn = enrolments[draw // others]
        transactions.append(
            (holder, turn, holders[(holders.index(holder) + 1 + draw % others) % len(holders)])
        )
    for holder, turn, person in transactions:
        first, second = (
            score.of_tries(
                stored[turn], [live[(turn + later) % len(live)] for later in range(1, len(live))[:TRIES]]
            )
            for stored, live in zip(holder, person, strict=True)
        )
        fused.add(first[0] + second[0], person is holder, holder[0][0].identity)
        best.add(max(first + second), person is holder, holder[0][0].identity)
    return fused, best


def _stranger_transactions(holders: Sequence[tuple[_Finger, _Finger]]) -> int:
    return sum(min(map(len, holder)) for holder in holders) * (len(holders) - 1)


def _holders(members: list[Impression]) -> Iterator[tuple[_Finger, _Finger]]:
    """Join fingers two by two, within one person where the names tell. Each needs two impressions."""
    fingers = [list(group) for _, group in itertools.groupby(members, lambda member: member.finger)]
    for _, group in itertools.groupby((f for f in fingers if len(f) > 1), lambda finger: finger[0].person):
        own = list(group)
        yield from zip(own[: len(own) // 2], own[len(own) // 2 :], strict=False)
