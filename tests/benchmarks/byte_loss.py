"""How often a payload that lost bytes on the line is still read, when a suffix makes up its length.

python tests/benchmarks/byte_loss.py            # documents that follow the standard
python tests/benchmarks/byte_loss.py issuers    # documents that depart from it
"""

import random
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.errors import InputError
from sidkit_core.wire import capture
from support.needs import data_folder

SUFFIXES = {"CR LF": b"\r\n", "ETX": b"\3", "letters": b"END", "NUL": b"\0"}


def losses(payload, chance):
    """Yield the kind of loss and what is left."""
    for at in range(len(payload)):
        yield "each byte in turn", payload[:at] + payload[at + 1 :]
    for _ in range(200):
        at = chance.randrange(len(payload))
        yield "a run of 2 to 16", payload[:at] + payload[at + chance.randint(2, 16) :]
    yield "XON and XOFF", payload.translate(None, b"\x11\x13")


def outcome(document, data):
    try:
        read = capture.decode(data)
    except InputError:
        return "refused"
    if read.payload == document.payload:
        return "unharmed"
    fields = [name for name, value in vars(read.holder).items() if value != getattr(document.holder, name)]
    return "misread " + " and ".join(fields + ["fingers"] * (read.fingers != document.fingers))


def main():
    chance, counts = random.Random(1), {}
    for path in sorted(data_folder().glob(f"sid/{sys.argv[1] if sys.argv[1:] else 'documents'}/*.bin")):
        document = capture.decode(path.read_bytes())
        for kind, left in losses(document.payload, chance):
            for name, suffix in SUFFIXES.items():
                counts.setdefault((kind, name), Counter())[outcome(document, left + suffix * 40)] += 1
    for (kind, name), count in counts.items():
        print(f"{kind}, then {name}: {count.total()} scans; {dict(count.most_common())}")


if __name__ == "__main__":
    main()
