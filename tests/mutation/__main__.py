"""Proves the conformance vectors: changes one thing at a time in the core, and sees whether they notice.

python tests/mutation [PART...] [--sample N] [--seed N] [--times N] [--pick]

A mutant that no vector catches is put to `--times` as many seeded cases again. If none of those changes
either, it counts as one that changes no result. That is a search and no proof, so the share of all mutants
is given too. A survivor is listed with the generator and the seed that show it, and `--pick` makes a vector
of that case. Then regenerate, and measure again with another `--seed`. It needs Linux.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parents[1]))

from mutation import trial
from mutation.trial import BY_RESULT, BY_STAGE, NO_CHANGE, SURVIVED


def summary(name, counts, total):
    caught = counts[BY_RESULT] + counts[BY_STAGE]
    each = ", ".join(f"{counts[key]} {key}" for key in (BY_RESULT, BY_STAGE, SURVIVED, NO_CHANGE))
    share, least = caught / (caught + counts[SURVIVED] or 1), caught / counts.total()
    return f"== {name}: {counts.total()} of {total} mutants: {each}. Caught: {share:.1%} ({least:.1%} of all)"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(trial.PARTS))
    parser.add_argument(
        "--sample", type=int, default=sys.maxsize, help="at most this many mutants of each part"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the sample, and of the other cases")
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--unchanged", action="store_true", help="list those that change no result too")
    parser.add_argument("--pick", action="store_true", help="add what shows a survivor to picked.py")
    asked = parser.parse_args()
    whole, total = Counter(), 0
    for part in asked.parts or trial.PARTS:
        every, counts, start = trial.mutants(part), Counter(), time.monotonic()
        chosen = set(Random(asked.seed).sample(every, min(asked.sample, len(every))))
        for mutant in filter(chosen.__contains__, every):
            fate, case = trial.judge(mutant, part, asked.times, asked.seed * 1_000_000)
            counts[fate] += 1
            if asked.pick and fate in (BY_STAGE, SURVIVED):
                trial.pick(case)
            if fate in (BY_STAGE, SURVIVED) or (fate == NO_CHANGE and asked.unchanged):
                print(f"{fate}{f' [{case.name}]' if case else ''}: {mutant}", flush=True)
        print(summary(part, counts, len(every)), f"in {time.monotonic() - start:.0f} s", flush=True)
        whole, total = whole + counts, total + len(every)
    print(summary("all", whole, total))


main()
