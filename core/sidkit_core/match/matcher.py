"""Scores two sets of minutiae against each other, in integers, the same on every runtime.

Local descriptors propose seeds; a pairing grows from each; the best pairing is weighed.
"""

from array import array

from ..base.scores import as_score
from ..minutiae import TURN, Template
from . import fitted
from .descriptors import find_seeds
from .evidence import observe, weigh
from .pairing import align, grow, pair_again, predict_all, root, strike_seeds, swap_sides
from .points import CENTRE, ONE, TABLE, Points, words
from .thresholds import FEWEST_PAIRS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

ROW_SIZE = 16

UPRIGHT = (0, TURN * 9 // 32)  # rotations as (middle, half the width): 101 degrees each way
ANY_ROTATION = (0, TURN // 2)

_SEEDS = 32
_GROWTHS = 9
_DECISIVE = 6000  # the merit of some 25 good pairs, which no other pairing will beat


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
    return score_of(Search(Points(reference), Points(probe), turns).evidence())


def score_of(evidence: bytearray, weights: "array[int]" = _WEIGHTS) -> int:
    return as_score(weigh(evidence, len(evidence), weights)) if evidence else 0


def pairs(reference: Template, probe: Template) -> list[tuple[int, int]]:
    """Return the minutiae that correspond best, as indices into each template."""
    ours, theirs = Points(reference), Points(probe)
    best = Search(ours, theirs, UPRIGHT).best
    return [(ours.indices[best[k]], theirs.indices[best[k + 1]]) for k in range(2, 2 + 2 * best[0], 2)]


class Search:
    """Finds the `best` pairing of a reference's points with a probe's."""

    def __init__(self, reference: Points, probe: Points, turns: tuple[int, int]) -> None:
        self._reference, self._probe = reference, probe
        middle, half_width = turns[0] // 45 & 255, min(turns[1] // 45, 128)
        self._sizes = bytearray(
            [reference.count, probe.count, _SEEDS, middle, half_width, 2 * probe.mean_quality]
        )
        most_pairs = min(reference.count, probe.count)
        self._pose = words(5 + 4 * most_pairs)
        self._predictions = words(4 * max(reference.count, probe.count))
        self.best = bytearray(2 + 2 * most_pairs)
        self._merit = self._likeness = 0
        if most_pairs >= FEWEST_PAIRS:
            self._grow_pairings()
        if self.best[0] >= FEWEST_PAIRS - 2:  # pairing again may find more
            self._predict(reference, probe)
            owners, misfits = bytearray(probe.count), bytearray(probe.count)
            pair_again(probe.data, self._sizes, self._predictions, self.best, owners, misfits)

    def evidence(self) -> bytearray:
        """Return the rows that speak for and against the best pairing; none if it is too small to count."""
        if self.best[0] < FEWEST_PAIRS:
            return bytearray()
        reference, probe = self._reference, self._probe
        rows = bytearray(ROW_SIZE * (reference.count + probe.count - self.best[0] + 1))
        end = ROW_SIZE
        for side, (ours, theirs) in enumerate(((reference, probe), (probe, reference))):
            self._predict(ours, theirs)
            end = observe(
                ours.data, theirs.data, self._sizes, self.best, TABLE, self._pose, self._predictions,
                ours.outline, theirs.outline, side, rows, end,
            )  # fmt: skip
            if side == 0:
                rows[:ROW_SIZE] = self._summary(end // ROW_SIZE - 1)
            swap_sides(self.best)
        rows[end:] = b""
        return rows

    def _grow_pairings(self) -> None:
        ours, theirs, sizes = self._reference, self._probe, self._sizes
        seeds = words(_SEEDS, "i")
        find_seeds(
            ours.data, ours.descriptors, theirs.data, theirs.descriptors, sizes, words(192, "i"), seeds
        )
        pairing, gaps, free = bytearray(len(self.best)), words(ours.count), bytearray(theirs.count)
        growths = min(max(sizes[4] // 8, 3), _GROWTHS)  # a narrow search needs fewer
        for seed in seeds:
            if seed and growths and self._merit < _DECISIVE:
                growths -= 1
                pairing[2], pairing[3] = seed >> 8 & 255, seed & 255
                merit = grow(
                    ours.data, theirs.data, sizes, pairing, TABLE, self._pose, self._predictions, gaps, free
                )
                strike_seeds(seeds, _SEEDS, pairing)
                if merit + 10 * (seed >> 16) > self._merit + 10 * self._likeness:
                    self._merit, self._likeness = merit, seed >> 16
                    self.best, pairing = pairing, self.best

    def _predict(self, ours: Points, theirs: Points) -> None:
        align(ours.data, theirs.data, self.best, TABLE, self._pose)
        predict_all(ours.data, ours.count, self.best, TABLE, self._pose, self._predictions)

    def _summary(self, overlapping: int) -> bytes:
        """Return the row for the pairing as a whole."""
        paired, rotation, pose = self.best[0], self.best[1], self._pose
        sin, cos = TABLE[rotation] - ONE, TABLE[rotation + 64] - ONE
        x, y = CENTRE - pose[0], CENTRE - pose[1]
        dx, dy = pose[2] - CENTRE + (x * cos - y * sin >> 10), pose[3] - CENTRE + (x * sin + y * cos >> 10)
        ours, theirs, spread = self._reference.count, self._probe.count, pose[4]
        inputs = (
            2,  # the network for the whole
            4 * paired,
            255 * paired // (paired + 12),  # the same, levelling off
            self._merit // 48,
            self._merit // (2 * paired),  # how well the usual pair fits
            self._likeness,  # of the seed's descriptors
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
        )
        return bytes([min(value, 255) for value in inputs])
