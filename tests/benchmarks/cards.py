"""The card's error rates at its FMR grades, and what work-sharing costs and saves.

python tests/benchmarks/cards.py [TEMPLATES]

TEMPLATES has a folder of records for each list of pairs; by default FingerJetFX's, in the outside data.
"""

import csv
import functools
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.card import work_sharing
from sidkit_core.card.reference import GRADES
from sidkit_core.match import matcher, thresholds
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records import minutiae_record
from sidkit_core.records.bit import Bit
from support import cortex_m
from support.needs import data_folder

ON_BOARD = """
from emulator import instructions
from sidkit_core.card import work_sharing
from sidkit_core.match import matcher
from sidkit_core.prepare.card import restore
from sidkit_core.records.bit import Bit

def first_sector(reference, probe):
    return work_sharing.sector_score(reference, probe, 0)

for kind, pairs in %r:
    for compare in matcher.score, first_sector, work_sharing.score:
        total = 0
        for pair in pairs:
            reference, probe = (restore(data, Bit()) for data in pair)
            start = instructions()
            compare(reference, probe)
            total += instructions() - start
        print(kind, compare.__name__, "shared" * (compare is not matcher.score), total // len(pairs))
"""


@functools.cache
def compact(path):
    return prepare(minutiae_record.decode(path.read_bytes()).views[0], Bit()).data


def main():
    root = Path(sys.argv[1]) if sys.argv[1:] else data_folder() / "templates/fingerjet"
    pairs = {True: [], False: []}
    for listed in sorted((data_folder() / "pairs").glob("*.csv")):
        for row in csv.DictReader(listed.read_text().splitlines()):
            sides = [compact(root / listed.stem / f"{row[side]}.fmr") for side in ("reference", "probe")]
            pairs[row["genuine"] == "1"].append(sides)

    least = {grade: thresholds.threshold(10 ** (grade + 2)) for grade in GRADES}
    errors, first_tries = Counter(), Counter()
    for genuine, listed in pairs.items():
        for pair in listed:
            reference, probe = (restore(data, Bit()) for data in pair)
            scores = {
                "alone": matcher.score(reference, probe),
                "shared": work_sharing.score(reference, probe),
            }
            for way, score in scores.items():
                errors.update((way, grade, genuine) for grade in GRADES if (score >= least[grade]) != genuine)
            if genuine and scores["shared"] >= least[1]:
                sector = work_sharing.likeliest_first(work_sharing.auxiliary(reference), probe)[0]
                first_tries[work_sharing.sector_score(reference, probe, sector) >= least[1]] += 1

    print(f"{len(pairs[True])} genuine and {len(pairs[False])} impostor pairs")
    for way in ("alone", "shared"):
        for grade in GRADES:
            fnmr = errors[way, grade, True] / len(pairs[True])
            print(f"{way}, grade {grade}: FNMR {fnmr:.2%}, {errors[way, grade, False]} false matches")
    print(f"matches found in the terminal's first sector: {first_tries[True] / first_tries.total():.1%}")
    print("instructions on a Cortex-M0+, the mean of 12 pairs:")
    kinds = [
        ("genuine" if genuine else "impostor", some[:: len(some) // 12][:12])
        for genuine, some in pairs.items()
    ]
    print(cortex_m.run(ON_BOARD % kinds))


if __name__ == "__main__":
    main()
