"""Scores two sets of minutiae against each other, in integers, the same on every runtime.

Local descriptors propose seeds; a pairing grows from each; the best pairings are weighed.
"""

from array import array

from ..base.scores import as_score
from ..minutiae import TURN, Template
from . import fitted
from .descriptors import find_seeds
from .evidence import observe, weigh
from .pairing import align, grow, pair_again, predict_all, root, strike_seeds, swap_sides
from .points import CENTRE, ONE, TABLE, Points, as_probe, as_reference, words
from .thresholds import FEWEST_PAIRS, from_live

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

ROW_SIZE = 22

UPRIGHT = (0, TURN * 9 // 32)  # rotations as (middle, half the width): 101 degrees each way
ANY_ROTATION = (0, TURN // 2)

_SEEDS = 32
_GROWTHS = 9
# A live probe's faint candidates crowd out true seeds, so it is searched further: the smaller, the more.
_LIVE_SEEDS = 64
_LIVE_GROWTHS = 20
_LIVE_EFFORT = 512  # growths times candidates
_MOST_WEIGHED = 3
_SMALL = 30  # candidates. A larger probe has one pairing fewer weighed
_DECISIVE = 6000  # the merit of some 25 good pairs, which no other pairing will beat
_CERTAIN = 5120  # a score above every threshold, after which no other pairing is weighed


def packed(weights: "Iterable[int]") -> "array[int]":
    """Return the networks' weights as the kernel reads them."""
    return array("H", (weight + 32768 for weight in weights))


_WEIGHTS = packed(fitted.WEIGHTS)


def score(
    reference: Template, probe: Template, any_rotation: bool = False, turns: tuple[int, int] | None = None
) -> int:
    """Return a similarity from 0 to 65535. `thresholds` says what is enough.

    `turns` narrows the search to some rotations of the probe, given as `UPRIGHT` is.
    """
    turns = turns or (ANY_ROTATION if any_rotation else UPRIGHT)
    return Search(as_reference(reference), as_probe(probe), turns).score()


def score_of(evidence: bytearray, weights: "array[int]" = _WEIGHTS) -> int:
    """Return one pairing's score, before a live probe's is brought to the common scale."""
    return as_score(weigh(evidence, len(evidence), weights))


def pairs(reference: Template, probe: Template) -> list[tuple[int, int]]:
    """Return the minutiae that correspond best, as indices into each template."""
    ours, theirs = as_reference(reference), as_reference(probe)
    best = Search(ours, theirs, UPRIGHT).best()[1]
    return [(ours.indices[best[k]], theirs.indices[best[k + 1]]) for k in range(2, 2 + 2 * best[0], 2)]


class Search:
    """Finds the likeliest pairings of a reference's points with a probe's, and weighs them."""

    def __init__(self, reference: Points, probe: Points, turns: tuple[int, int]) -> None:
        self._reference, self._probe = reference, probe
        middle, half_width = turns[0] // 45 & 255, min(turns[1] // 45, 128)
        seeds, live = _LIVE_SEEDS if probe.live else _SEEDS, 128 * probe.live
        self._sizes = bytearray(
            [reference.count, probe.count, seeds, middle, half_width, 2 * probe.mean_quality, live]
        )
        self._most_pairs = min(reference.count, probe.count)
        self._pose = words(5 + 4 * self._most_pairs)
        self._predictions = words(4 * max(reference.count, probe.count))
        self._grown = self._grow_pairings() if self._most_pairs >= FEWEST_PAIRS else []

    def score(self) -> int:
        found = self.best()[0]
        return from_live(found, self._probe.count) if found and self._probe.live else found

    def best(self) -> tuple[int, bytearray]:
        """Return what `score_of` gives the best pairing, and that pairing."""
        best = 0, bytearray(2)
        for found, _, pairing in self.weighed():
            if found > best[0]:
                best = found, pairing
        return best

    def weighed(self) -> "Iterator[tuple[int, bytearray, bytearray]]":
        """Yield each pairing after its score and its rows, until one is certain."""
        for rows, pairing in self.evidence():
            found = score_of(rows)
            yield found, rows, pairing
            if found >= _CERTAIN:
                break

    def evidence(self) -> "Iterator[tuple[bytearray, bytearray]]":
        """Yield each pairing that is worth weighing, after the rows that speak for and against it."""
        probe, grown = self._probe, self._grown
        fewest = FEWEST_PAIRS - probe.live
        weighed = _MOST_WEIGHED - (probe.count > _SMALL) if probe.live else 1
        for index, (rank, merit, likeness, first) in enumerate(grown[:weighed]):
            if first[0] < FEWEST_PAIRS - 2 or 3 * rank < 2 * grown[0][0]:
                continue
            pairing = bytearray(first)
            self.predict(self._reference, probe, pairing)
            owners, misfits = bytearray(probe.count), bytearray(probe.count)
            if pair_again(probe.data, self._sizes, self._predictions, pairing, owners, misfits) >= fewest:
                rival = grown[index == 0][1] if len(grown) > 1 else 0
                yield self._rows(pairing, merit, likeness, rival), pairing

    def predict(self, ours: Points, theirs: Points, pairing: bytearray) -> "array[int]":
        """Return where each of our points should fall in their print. It is valid until the next call."""
        align(ours.data, theirs.data, pairing, TABLE, self._pose)
        predict_all(ours.data, ours.count, pairing, TABLE, self._pose, self._predictions)
        return self._predictions

    def _grow_pairings(self) -> list[tuple[int, int, int, bytearray]]:
        """Return the best few, best first: a rank, the merit, the seed's likeness, and the pairing."""
        ours, theirs, sizes = self._reference, self._probe, self._sizes
        seeds = words(sizes[2], "i")
        find_seeds(
            ours.data, ours.descriptors, theirs.data, theirs.descriptors, sizes, words(192, "i"), seeds
        )
        gaps, free = words(ours.count), bytearray(theirs.count)
        growths = min(max(sizes[4] // 8, 3), _GROWTHS)  # a narrow search needs fewer
        if theirs.live:
            growths = min(_LIVE_EFFORT // theirs.count, _LIVE_GROWTHS)
        grown: list[tuple[int, int, int, bytearray]] = []
        for seed in seeds:
            if not seed:
                continue
            pairing = bytearray(2 + 2 * self._most_pairs)
            pairing[2], pairing[3] = seed >> 8 & 255, seed & 255
            merit = grow(
                ours.data, theirs.data, sizes, pairing, TABLE, self._pose, self._predictions, gaps, free
            )
            rank = merit + 10 * (seed >> 16)
            place = len([other for other in grown if other[0] >= rank])
            grown.insert(place, (rank, merit, seed >> 16, pairing))
            del grown[_MOST_WEIGHED:]
            growths -= 1
            if not growths or merit >= _DECISIVE:
                break
            strike_seeds(seeds, len(seeds), pairing)
        return grown

    def _rows(self, pairing: bytearray, merit: int, likeness: int, rival: int) -> bytearray:
        reference, probe = self._reference, self._probe
        rows = bytearray(ROW_SIZE * (reference.count + probe.count - pairing[0] + 1))
        end = ROW_SIZE
        for side, (ours, theirs) in enumerate(((reference, probe), (probe, reference))):
            self.predict(ours, theirs, pairing)
            end = observe(
                ours.data, theirs.data, self._sizes, pairing, TABLE, self._pose, self._predictions,
                ours.outline, theirs.outline, side, rows, end,
            )  # fmt: skip
            if side == 0:
                summary = self._summary(pairing, merit, likeness, rival, end // ROW_SIZE - 1)
                rows[: len(summary)] = summary
            swap_sides(pairing)
        rows[end:] = b""
        return rows

    def _summary(self, pairing: bytearray, merit: int, likeness: int, rival: int, overlapping: int) -> bytes:
        """Return the row for the pairing as a whole."""
        paired, rotation, pose = pairing[0], pairing[1], self._pose
        sin, cos = TABLE[rotation] - ONE, TABLE[rotation + 64] - ONE
        x, y = CENTRE - pose[0], CENTRE - pose[1]
        dx, dy = pose[2] - CENTRE + (x * cos - y * sin >> 10), pose[3] - CENTRE + (x * sin + y * cos >> 10)
        ours, theirs, spread = self._reference.count, self._probe.count, pose[4]
        inputs = (
            2,  # the network for the whole
            4 * paired,
            255 * paired // (paired + 12),  # the same, levelling off
            merit // 48,
            merit // (2 * paired),  # how well the usual pair fits
            likeness,  # of the seed's descriptors
            255 * ours // (ours + 32),  # the size of the reference
            255 * theirs // (theirs + 32),  # and of the probe
            4 * min(rotation, 256 - rotation, 32),  # beyond 45 degrees, more counts no worse
            root(dx * dx + dy * dy),  # between the centres of the two prints
            spread,
            3 * overlapping,
            200 * paired // overlapping,  # the paired share of the overlap
            200 * paired // ours,  # of the reference
            200 * paired // theirs,  # and of the probe
            2 * self._probe.mean_quality,
            rival // 24,  # the merit of the best other pairing
            self._sizes[6],  # whether the probe is live
        )
        return bytes([min(255, value) for value in inputs])
