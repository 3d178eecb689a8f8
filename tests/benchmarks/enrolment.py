"""Whether quality predicts matching, and what several impressions gain over one.

for set in "$SIDKIT_DATA"/fingers/*; do sidkit extract "$set"/*.png --out "records/${set##*/}"; done
python tests/benchmarks/enrolment.py records
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.enrolment import piv_quality
from sidkit_core.extract.quality import finger_quality
from sidkit_core.match.comparison import compare
from sidkit_core.match.recurring import combine
from sidkit_core.records import minutiae_record
from sidkit_host.fingerprints.storage import REFERENCE, SID, through
from support.needs import data_folder

WAYS = {
    "one impression": lambda three: three[0],
    "the best of three": lambda three: max(three, key=lambda template: template.quality),
    "three combined": combine,
}


def load(folder):
    views = {
        path: minutiae_record.decode(path.read_bytes()).views[0] for path in sorted(folder.glob("*/*.fmr"))
    }
    return {(path.parent.name, path.stem): view for path, view in views.items()}


def quality(ours):
    failures, pairs = [], []
    for path in sorted(data_folder().glob("pairs/*.csv")):
        for row in csv.DictReader(path.read_text().splitlines()):
            if row["genuine"] == "1":
                reference, probe = ours[path.stem, row["reference"]], ours[path.stem, row["probe"]]
                pairs.append(min(reference.quality, probe.quality))
                if not compare(through(SID, reference, REFERENCE), probe).matched:
                    failures.append(pairs[-1])
    qualities = sorted(template.quality for template in ours.values())
    cut = qualities[len(qualities) // 10]
    print(f"{sum(q < cut for q in qualities)} of {len(qualities)} images are under {cut}, and are in")
    print(
        f"{sum(q < cut for q in failures)} of the {len(failures)} false non-matches among {len(pairs)} pairs"
    )
    for level in range(20, 101, 20):
        images, failed, tried = (
            sum(piv_quality(q) == level for q in some) for some in (qualities, failures, pairs)
        )
        print(f"PIV {level}: {images} images; as the poorer of a pair, {failed} of {tried} fail")


def impressions(ours, theirs):
    """Each finger with eight impressions is enrolled four times, and probed with the other five."""
    fingers = defaultdict(lambda: defaultdict(list))
    for collection, name in ours:
        fingers[collection][name.rpartition("_")[0]].append((collection, name))
    sets = [[keys for keys in found.values() if len(keys) == 8] for found in fingers.values()]
    for way, make in WAYS.items():
        counts = Counter()
        for group in sets:
            for number, keys in enumerate(group):
                for start in range(0, 8, 2):
                    turned = keys[start:] + keys[:start]
                    stored = through(SID, make([ours[key] for key in turned[:3]]), REFERENCE)
                    strangers = [group[(number + step) % len(group)][start] for step in range(1, 10)]
                    for extractor, probes in (("sidkit", ours), ("FingerJetFX", theirs)):
                        for kind, others in (("genuine", turned[3:]), ("impostor", strangers)):
                            for key in others:
                                counts[extractor, kind, "tried"] += 1
                                counts[extractor, kind, "wrong"] += compare(stored, probes[key]).matched != (
                                    kind == "genuine"
                                )
        for extractor, kind in sorted({key[:2] for key in counts}):
            wrong, tried = counts[extractor, kind, "wrong"], counts[extractor, kind, "tried"]
            print(f"{way}, {kind} probes by {extractor}: {wrong} of {tried} wrong")


if __name__ == "__main__":
    records = {
        key: view.replace(quality=finger_quality(view.minutiae))
        for key, view in load(Path(sys.argv[1])).items()
    }
    quality(records)
    impressions(records, load(data_folder() / "templates/fingerjet"))
