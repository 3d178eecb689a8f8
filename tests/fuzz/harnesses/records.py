"""Minutiae, pattern and image records, CBEFF, ANSI/NIST-ITL, TLV and BITs: read, inspected and converted."""

import base64
import json

from fuzz.harness import refusals
from fuzz.samples import FINGERS, PATTERNS, PAYLOADS, RECORD
from sidkit_core import tlv
from sidkit_core.match.comparison import compare
from sidkit_core.minutiae import Template
from sidkit_core.prepare import prune
from sidkit_core.prepare.card import prepare
from sidkit_core.records import (
    bit,
    cbeff,
    editions,
    extended_data,
    image_record,
    minutiae_record,
    pattern_record,
    zones,
)
from sidkit_core.records.pattern_header import Header
from sidkit_host.records.containers import read_fingers
from sidkit_host.records.sniffing import identify
from sidkit_tools.records.conversion import images, minutiae
from sidkit_tools.records.inspection import inspector, printing
from support.records import spelled, transaction

PROFILES = (None, "sid", "minex", "piv")


def inspect(data):
    report = inspector.inspect(data, PROFILES[len(data) % 4])
    json.dumps(printing.as_fields(report))
    list(printing.lines(report, False))


def fingers(data):
    for view in read_fingers(data)[:2]:
        if isinstance(view, Template):
            compare(view, FINGERS[0])
            compare(FINGERS[0], view)
        else:
            assert view.page.grey().size == view.page.size


def convert(data):
    with refusals():
        images.to_record(images.read(identify(data), []), image_record.INCITS_381, None, [])
    record = minutiae.read(identify(data), None, [])
    request = minutiae.Request(
        bit.Bit(0, 12, features=bit.ZONAL_QUALITY), prune.RULES[len(data) % 3], wrap=True
    )
    with refusals():
        minutiae.to_card(record, request, [])
    minutiae.to_record(record, editions.WRITTEN[sum(data) % 3], request, [])


def bits(data):
    for asked in bit.decode(data):
        prepare(FINGERS[0], asked)


def image(edition):
    fields = {"position": 2, "width": 4, "height": 3, "depth": 8, "scale_units": 2, "image_format": 2}
    stored = image_record.StoredImage(fields | {"x_resolution": 197, "y_resolution": 197}, bytes(12))
    return image_record.encode(image_record.ImageRecord(edition, [stored]))


BLOCKS = [(1, spelled("00 010203")), (2, spelled("01 4010 0020 30 00")), (3, spelled("fafa02 1b"))]
EXTENDED = minutiae_record.decode(RECORD)
EXTENDED.details[0].extended = extended_data.join(BLOCKS)
TYPE_14 = {2: b"1", 6: b"4", 7: b"3", 8: b"2", 9: b"394", 10: b"394", 11: b"NONE", 12: b"8", 999: bytes(12)}
WRAPPED = cbeff.encode(cbeff.wrap(RECORD, bytes(25), (2026, 1, 1, 0, 0, 0), (2030, 1, 1, 0, 0, 0)))
RECORDS = [
    *(minutiae_record.encode(EXTENDED, edition) for edition in editions.WRITTEN),
    spelled("464d5200 30333000 0000002e 00420011 00 00b5 0100 0700023c 00060037 0100 0120 00c8 00c8")
    + spelled("01 4064000e2d5a 0000"),
    *map(image, ("incits381", "finger2005", "finger2003", "finger2011", "incits385", "iris2011")),
    WRAPPED,
    tlv.encode(0x53, tlv.encode(0xBC, WRAPPED), b"\xfe\0"),
    transaction((4, spelled("01 00 0bffffffffff 00 0004 0003 00") + bytes(12))),
    transaction((14, TYPE_14), (9, {2: b"1", 6: b"2", 12: b"1\x1f01000100090\x1f0\x1fA"})),
    transaction((9, {130: b"2", 131: b"200", 132: b"200", 137: b"1\x1f100\x1f14\x1f45\x1f1\x1f90"})),
    transaction((9, {302: b"7\x1f", 331: b"500\x1f70\x1f270\x1fB"})),
]
ASKED = bit.Bit(
    order=5, features=bit.ZONAL_QUALITY, strength=4, functionality=bit.Functionality(180, vendor=1)
)
BITS = [bit.encode(ASKED), bit.encode_group([ASKED, bit.Bit(format_type=bit.NORMAL)])]
COMPACT = prepare(FINGERS[0], ASKED)
OTHERS = [*PAYLOADS, COMPACT.data, COMPACT.wrapped(zones.Zones(100, 100, 2, 2, bytes(4)))]
PATTERN = pattern_record.PatternRecord(
    Header(PATTERNS[0].geometry, 4, 8), [pattern_record.View(PATTERNS[0], [1, 2])]
)
ENVELOPE = b"<Fid><Bytes>" + base64.b64encode(RECORD) + b"</Bytes></Fid>"

TARGETS = {
    inspect: [*RECORDS, *OTHERS, *BITS, pattern_record.encode(PATTERN), RECORD.hex().encode(), ENVELOPE],
    fingers: RECORDS,
    convert: [*RECORDS, *OTHERS],
    bits: BITS,
}
