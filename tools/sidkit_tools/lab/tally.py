"""Scores, counted so that memory does not grow with the pairs, and the error rates that follow."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_RESAMPLINGS = 2000


class Rate(NamedTuple):
    """A false non-match rate, with its 95% confidence interval."""

    fnmr: float
    low: float
    high: float


@dataclass
class Tally:
    """A score of 0 is a failure to compare, and matches at no threshold."""

    genuine: defaultdict[str, Counter[float]] = field(
        default_factory=lambda: defaultdict(Counter)
    )  # by finger
    impostor: Counter[float] = field(default_factory=Counter)
    microseconds: Counter[int] = field(default_factory=Counter)

    def add(self, score: float, genuine: bool, finger: str) -> None:
        (self.genuine[finger] if genuine else self.impostor)[score] += 1

    def absorb(self, other: "Tally") -> None:
        for finger, scores in other.genuine.items():
            self.genuine[finger].update(scores)
        self.impostor.update(other.impostor)
        self.microseconds.update(other.microseconds)

    @property
    def genuine_count(self) -> int:
        return sum(scores.total() for scores in self.genuine.values())

    def can_quote(self, fmr: float) -> bool:
        """The rule of three: fewer impostor pairs than 3/FMR cannot show that rate."""
        return self.impostor.total() >= round(3 / fmr) and bool(self.genuine)

    def curve(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """Return every threshold in rising order, and the FMR and FNMR at each."""
        genuine: Counter[float] = Counter()
        for scores in self.genuine.values():
            genuine.update(scores)
        thresholds = np.array([*sorted(score for score in {*genuine, *self.impostor} if score), np.inf])
        fmr, matched = (
            np.cumsum([scores[threshold] for threshold in thresholds[::-1]])[::-1] / max(scores.total(), 1)
            for scores in (self.impostor, genuine)
        )
        return thresholds, fmr, 1 - matched

    def threshold_for(self, fmr: float) -> float:
        """Return the least threshold that keeps to an FMR."""
        thresholds, rates, _ = self.curve()
        return float(thresholds[np.argmax(rates <= fmr * (1 + 1e-9))])

    def equal_error_rate(self) -> float | None:
        if not (self.genuine and self.impostor):
            return None
        _, fmr, fnmr = self.curve()
        nearest = np.argmin(np.abs(fmr - fnmr))
        return float(fmr[nearest] + fnmr[nearest]) / 2

    def false_matches(self, threshold: float) -> int:
        return sum(count for score, count in self.impostor.items() if _matches(score, threshold))

    def false_non_matches(self, threshold: float) -> Rate:
        """One bad finger fails many pairs at once, so the interval resamples fingers, not pairs."""
        counts = np.array(
            [
                (
                    sum(count for score, count in scores.items() if not _matches(score, threshold)),
                    scores.total(),
                )
                for _, scores in sorted(self.genuine.items())
            ]
        )
        errors, total = counts.sum(axis=0)
        if not errors:
            return Rate(0, 0, min(3 / len(counts), 1))
        random = np.random.default_rng(0)
        drawn = np.array([random.choice(counts, len(counts)).sum(axis=0) for _ in range(_RESAMPLINGS)])
        low, high = np.quantile(drawn[:, 0] / drawn[:, 1], [0.025, 0.975])
        return Rate(float(errors / total), float(low), float(high))


def _matches(score: float, threshold: float) -> bool:
    return score != 0 and score >= threshold


def timing(microseconds: Counter[int]) -> dict[str, float] | None:
    """Return the median and the 90th percentile in milliseconds."""
    if not microseconds:
        return None
    times, counts = np.array(sorted(microseconds.items())).T
    median, slow = times[np.searchsorted(np.cumsum(counts), np.array([0.5, 0.9]) * counts.sum())] / 1000
    return {"median_ms": float(median), "p90_ms": float(slow)}
