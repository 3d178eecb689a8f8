"""Machine-readable zones: exactly as a chip holds one, and as people paste one."""

from sidkit_core.mrz import zone
from sidkit_host import mrz
from support import zones

SAMPLES = [zones.specimen(format, document_number="X1234") for format in ("TD1", "TD2", "TD3")]
SAMPLES.append(zones.specimen(document_number="D23145890734", date_of_birth=(1980, 0, 0)))


def exact(data):
    read = zone.decode(data)
    assert zone.decode("\n".join(read.lines)) == read


def pasted(data):
    """What was repaired needs no more repair."""
    read = mrz.read_text(data.decode(errors="replace")).zone
    assert zone.decode(read.text) == read


TARGETS = {
    exact: [sample.text.encode() for sample in SAMPLES],
    pasted: ["\r\n> ".join(sample.lines).replace("<<", "«").encode() for sample in SAMPLES],
}
