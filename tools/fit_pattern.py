"""Refits the pattern matcher's weights and thresholds, and rewrites match/pattern_fitted.py.

    python tools/fit_pattern.py FINGERS PAIRS

The folders are as for `sidkit evaluate FINGERS --pairs PAIRS`, with two collections or more.
"""

import random
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from sidkit_core.extract import cells
from sidkit_core.match import pattern_fitted, pattern_matcher
from sidkit_core.match.thresholds import ONE_IN
from sidkit_core.pattern import Pattern, WaveMap
from sidkit_host.fingerprints import USUAL
from sidkit_tools.lab.conditions import waves_in
from sidkit_tools.lab.impressions import find_files
from sidkit_tools.lab.pairs import plan
from sidkit_tools.parallel import mapped
from sidkit_tools.specimen.cells import invented

MARGIN = 0.7  # of the promised rate, for sensors that we have not met
FITTED_ON = 400  # genuine pairs of each collection at most, and twice as many impostors
INVENTED = "invented cells"

Floats = NDArray[np.float64]


class Trial(NamedTuple):
    collection: str
    genuine: bool
    reference: Pattern | None
    probe: WaveMap | None


def load(fingers: Path, lists: Path) -> list[Trial]:
    """Return the listed pairs, and every image against cells that are of no finger."""
    files = find_files(fingers)
    live = dict(
        zip(files, mapped(partial(waves_in, reading=USUAL), list(files.values()), "Reading"), strict=True)
    )
    stored = {name: waves and cells.pattern(waves) for name, waves in live.items()}
    trials = [
        Trial(reference.collection, genuine, stored[reference], live[probe])
        for pairs in plan(files, lists)[0]
        for reference, probe, genuine in pairs.share(0, 1)
    ]
    return trials + [
        Trial(INVENTED, False, invented(seed), waves) for seed, waves in enumerate(live.values())
    ]


def sample(trials: Sequence[Trial]) -> list[int]:
    """Return the numbers of the trials to fit on, so that a large collection does not outweigh the rest."""
    groups: dict[tuple[str, bool], list[int]] = {}
    for number, trial in enumerate(trials):
        groups.setdefault((trial.collection, trial.genuine), []).append(number)
    return sorted(
        number
        for (_, genuine), group in groups.items()
        for number in random.Random(0).sample(group, min(len(group), FITTED_ON * (2 - genuine)))
    )


def gather(trials: Sequence[Trial], weights: Sequence[int]) -> list[list[int]]:
    batches = [trials[start : start + 500] for start in range(0, len(trials), 500)]
    return [sums for batch in mapped(partial(_evidence, weights), batches, "Comparing") for sums in batch]


def _evidence(weights: Sequence[int], trials: Sequence[Trial]) -> list[list[int]]:
    return [
        pattern_matcher.evidence(reference, probe, weights=weights) if reference and probe else []
        for _, _, reference, probe in trials
    ]


def fit(examples: Sequence[tuple[list[int], bool]]) -> list[int]:
    """Logistic regression by Newton's method. Genuine pairs that were never lined up come to count less."""
    sums, genuine = (np.array(part) for part in zip(*(each for each in examples if each[0]), strict=True))
    spread = sums.std(axis=0)
    inputs = np.column_stack([sums / spread, np.ones(len(sums))])
    weights, penalty = np.zeros(inputs.shape[1]), 0.02 * np.eye(inputs.shape[1])
    for step in range(20):
        chance = expit(inputs @ weights)
        counts = np.where(genuine & (step > 6), chance / (chance + 0.03), 1)
        curvature = (inputs.T * counts * chance * (1 - chance)) @ inputs + penalty
        weights -= np.linalg.solve(curvature, inputs.T @ (counts * (chance - genuine)) + penalty @ weights)
    return [round(weight) for weight in (*(weights[:-1] / spread * 256 * 4096), weights[-1] * 256)]


def threshold(impostors: Sequence[Floats], rate: float) -> int:
    """Keep to the rate with a margin, the collections taken in equal shares."""
    scores = np.concatenate(impostors)
    shares = np.concatenate([np.full(len(each), 1 / len(each)) for each in impostors])
    return int(np.quantile(scores, 1 - MARGIN * rate, weights=shares, method="inverted_cdf")) + 1


def calibrate(trials: Sequence[Trial], evidence: Sequence[list[int]], weights: Sequence[int]) -> list[int]:
    """Return thresholds that hold with these weights, and with weights that never saw the collection."""
    chosen, names = sample(trials), sorted({trial.collection for trial in trials})

    def scored(name: str, genuine: bool, by: Sequence[int]) -> Floats:
        both = zip(trials, evidence, strict=True)
        return np.array(
            [pattern_matcher.score_of(sums, by) for each, sums in both if each[:2] == (name, genuine)]
        )

    unseen = {
        name: fit([(evidence[n], trials[n].genuine) for n in chosen if trials[n].collection != name])
        for name in names
        if name != INVENTED
    }
    seen = {name: list(weights) for name in unseen}
    impostors = [[scored(name, False, by) for name, by in fitted.items()] for fitted in (unseen, seen)]
    least = int(scored(INVENTED, False, weights).max()) + 1
    thresholds = [max(least, *(threshold(each, 1 / one_in) for each in impostors)) for one_in in ONE_IN]

    print("FMR / FNMR at", thresholds, "on each collection left out of the fitting")
    for name, by in unseen.items():
        others, own = scored(name, False, by), scored(name, True, by)
        print(
            f"{name:16}", *(f"{np.mean(others >= at):10.5f} / {np.mean(own < at):6.2%}" for at in thresholds)
        )
    print("The best score of", INVENTED, "is", least - 1)
    return thresholds


def write(weights: Sequence[int], thresholds: Sequence[int]) -> None:
    Path(pattern_fitted.__file__).write_text(
        '"""The pattern matcher\'s numbers. tools/fit_pattern.py writes this file."""\n\n'
        f"WEIGHTS = {tuple(weights)}  # of each sum, in 4096ths; then the bias\n"
        f"THRESHOLDS = {tuple(thresholds)}\n"
    )


def main(fingers: Path, lists: Path) -> None:
    """The weights also choose among trackings, so the thresholds need a second pass, with the new ones."""
    trials = load(fingers, lists)
    some = [trials[number] for number in sample(trials)]
    pilot = gather(some, pattern_fitted.WEIGHTS)
    weights = fit([(sums, trial.genuine) for sums, trial in zip(pilot, some, strict=True)])
    write(weights, calibrate(trials, gather(trials, weights), weights))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
