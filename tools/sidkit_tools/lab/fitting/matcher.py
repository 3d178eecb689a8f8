"""From templates to the matcher's weights and thresholds, checked on collections left out of the fitting."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sidkit_core.match import matcher
from sidkit_core.match.thresholds import ONE_IN

from ...parallel import mapped
from . import networks
from .networks import Example, Networks
from .thresholds import MARGIN, threshold
from .trials import Sample, Templates, Trial, all_trials, gather

_ROUNDS = 2
_ROUGH_SAMPLES = 2500  # of a trial, which is enough for those rounds
_PILOT_IMPOSTORS = 600

_Samples = Mapping[Trial, list[Sample]]


@dataclass(frozen=True)
class Scores:
    """One trial's scores, each with the number of comparisons that it stands for."""

    scores: Sequence[int]
    samples: Sequence[Sample]

    def rate(self, threshold: int, genuine: bool) -> float | None:
        """Return the share of genuine, or of impostor, comparisons that go wrong at a threshold."""
        scores, weights = self._of(genuine)
        return float(np.average((scores >= threshold) != genuine, weights=weights)) if len(scores) else None

    def threshold(self, rate: float) -> int:
        scores, weights = self._of(False)
        return threshold(scores, weights, rate)

    def _of(self, genuine: bool) -> np.ndarray:
        both = zip(self.scores, self.samples, strict=True)
        return (
            np.array([(s, sample.weight) for s, sample in both if sample.genuine == genuine]).reshape(-1, 2).T
        )


@dataclass(frozen=True)
class Calibration:
    networks: Networks
    thresholds: list[int]
    left_out: dict[Trial, Scores]  # each score by weights that were fitted without its collection


def calibrate(sources: Mapping[str, Templates], impostors: int) -> Calibration:
    """Fit on `impostors` impostor pairs a trial. The first source is our own extractor."""
    trials = all_trials(list(sources))
    level = dict.fromkeys(trials, 0.0)
    pilot = _fit(_gather(trials[:: len(sources) + 1], sources, _PILOT_IMPOSTORS, None), level, None)
    samples = _gather(trials, sources, impostors, _flat(pilot))
    leanings = _leanings({trial: each[:: 1 + len(each) // _ROUGH_SAMPLES] for trial, each in samples.items()})
    left_out = _cross_validate(samples, leanings)
    final = _fit(samples, leanings, None)
    every = [*left_out.values(), *_score(samples, dict.fromkeys(_collections(samples), final)).values()]
    thresholds = [max(scores.threshold(MARGIN / one_in) for scores in every) for one_in in ONE_IN]
    return Calibration(final, thresholds, left_out)


def _leanings(samples: _Samples) -> dict[Trial, float]:
    """Return for each trial the log-odds by which its impostors should count for more than its genuine.

    The worst trial sets the thresholds for all, so the fit leans against those whose impostors score high.
    """
    leanings = dict.fromkeys(samples, 0.0)
    for _ in range(_ROUNDS):
        tails = {trial: each.threshold(0.003) for trial, each in _cross_validate(samples, leanings).items()}
        usual = np.median(list(tails.values()))
        for trial, tail in tails.items():
            leanings[trial] += float(np.clip((tail - usual) / 256, 0 if trial.is_invented else -1, 2))
    return leanings


def _cross_validate(samples: _Samples, leanings: Mapping[Trial, float]) -> dict[Trial, Scores]:
    collections = _collections(samples)
    fits = mapped(functools.partial(_fit, samples, leanings), collections, "Fitting")
    return _score(samples, dict(zip(collections, fits, strict=True)))


def _collections(samples: _Samples) -> list[str]:
    return sorted({sample.collection for each in samples.values() for sample in each})


def _gather(
    trials: Sequence[Trial], sources: Mapping[str, Templates], impostors: int, pilot: Sequence[int] | None
) -> _Samples:
    work = functools.partial(gather, sources=sources, impostors=impostors, pilot=pilot)
    return dict(zip(trials, mapped(work, trials, "Comparing"), strict=True))


def _fit(samples: _Samples, leanings: Mapping[Trial, float], left_out: str | None) -> Networks:
    examples = [
        Example(evidence, genuine, weight * math.exp(leanings[trial] * (0.5 - genuine)))
        for trial, each in samples.items()
        for evidence, genuine, weight, collection in each
        if evidence and collection != left_out
    ]
    return networks.fit(examples)


def _score(samples: _Samples, fitted: Mapping[str, Networks]) -> dict[Trial, Scores]:
    weights = {collection: matcher.packed(_flat(each)) for collection, each in fitted.items()}
    return {
        trial: Scores([matcher.score_of(bytearray(s.evidence), weights[s.collection]) for s in each], each)
        for trial, each in samples.items()
    }


def _flat(fitted: Networks) -> list[int]:
    return list(itertools.chain(*fitted))


def as_modules(calibration: Calibration) -> dict[str, str]:
    """Return the two files of `sidkit_core/match` that hold the numbers, by name."""
    width = matcher.ROW_SIZE + 1
    lines = [
        "# A line for each hidden unit: its bias, its 15 inputs' weights and its own. In 1024ths.",
        "WEIGHTS = (",
    ]
    for name, network in zip(("a pair", "a lone point", "the whole"), calibration.networks, strict=True):
        rows = [network[at : at + width] for at in range(0, len(network), width)]
        lines += [f"    # {name}", *("    " + "".join(f"{weight:5}," for weight in row) for row in rows)]
    heading = '"""The minutiae matcher\'s {}. `sidkit calibrate` writes this file."""\n\n'
    return {
        "fitted.py": heading.format("weights") + "\n".join([*lines, ")  # fmt: skip\n"]),
        "calibrated.py": heading.format("thresholds") + f"THRESHOLDS = {tuple(calibration.thresholds)}\n",
    }
