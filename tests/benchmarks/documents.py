"""`verify` on 25 documents of another writer, with each holder's two fingers and with the next person's.

python tests/benchmarks/documents.py [OPTIONS OF VERIFY]
"""

import sys
from pathlib import Path

from click.testing import CliRunner

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_tools.cli import sidkit
from support.needs import data_folder

PEOPLE = range(1, 26)


def accepted(document, person):
    data = data_folder()
    live = [data / f"fingers/minex3_a/{person:03d}-{finger}_2.png" for finger in ("02", "07")]
    arguments = [
        "verify",
        data / f"sid/documents/{document:03d}.bin",
        *live,
        "--today=2027-01-01",
        *sys.argv[1:],
    ]
    return CliRunner().invoke(sidkit, list(map(str, arguments)), catch_exceptions=False).exit_code == 0


if __name__ == "__main__":
    rejected = [person for person in PEOPLE if not accepted(person, person)]
    print(f"holders accepted: {len(PEOPLE) - len(rejected)} of {len(PEOPLE)}; not {rejected}")
    print("strangers accepted:", sum(accepted(person, person % len(PEOPLE) + 1) for person in PEOPLE))
