"""Inspects a SID's payload. The core's decoder judges it; the layouts here only list its fields."""

from contextlib import suppress

from sidkit_core.base import dates, latin9
from sidkit_core.errors import InputError
from sidkit_core.minutiae import Template
from sidkit_core.records import holder, sid
from sidkit_core.records.card_minutiae import NORMAL_SIZE
from sidkit_core.records.layout import FieldReader
from sidkit_core.records.sid import Sid
from sidkit_core.wire import capture
from sidkit_host.documents.payloads import read_payload
from sidkit_host.holders import countries

from . import patterns, rules
from .minutiae import minutia_rows
from .report import Report, Row, View, rows_of

_BIOAPI = (
    "bioapi_length:32 bioapi_version:8 data_kind:8 format_owner:16 format_type:16 bioapi_quality:8 purpose:8 "
    "factors:32"
)
_MINUTIAE_HEADER = (
    "length:16 compliance:4 device_id:12 width:16 height:16 x_resolution:16 y_resolution:16 finger_count:8 "
    "view_count:8"
)
_MINUTIAE_FINGER = "position:8 view_number:4 impression:4 quality:8 minutia_count:8"


def inspect(report: Report, data: bytes) -> None:
    """Raise `not-a-sid` for what is not one, or the decoder's refusal if no field can be found."""
    start = capture.find_start(data)
    document = refusal = None
    try:
        document = read_payload(data)
    except InputError as error:
        if start < 0:
            raise
        refusal = error
    payload = document.payload if document else data[start:]
    report.edition = sid.PATTERN if payload[sid.HEADER_SIZE :].startswith(b"FPR") else sid.MINUTIAE
    if refusal:
        report.stop(refusal)
    if document:
        report.problems(document.warnings)
        for finger in document.fingers:
            if isinstance(finger, Template):
                report.views.append(View(finger.position, finger.minutiae))
            else:
                report.views.append(View(finger.position, pattern=finger))
    report.rows = _rows(payload, max(data.find(payload), 0), report.edition, document)
    rules.check(report, report.rows, report.edition)


def _rows(payload: bytes, base: int, profile: str, document: Sid | None) -> list[Row]:
    reader = FieldReader(payload, "payload", profile)
    with suppress(InputError):  # the decoder has said what is wrong
        _walk(reader)
    little_endian = any(payload[:2])
    rows = []
    for row, (*_, value) in zip(rows_of(reader, base), reader.trail, strict=True):
        if row.part == "holder" and not isinstance(value, int):
            rows.append(
                Row(row.part, row.name, row.offset, row.size, *_detail(row.name, bytes(value), document))
            )
        elif row.name == "minutiae" and not isinstance(value, int):
            rows += minutia_rows(row.part, row.offset, bytes(value), NORMAL_SIZE, 256)
        elif row.part == "BioAPI header" and little_endian:
            swapped = int.from_bytes(payload[row.offset - base :][: row.size], "little")
            rows.append(Row(row.part, row.name, row.offset, row.size, swapped))
        else:
            rows.append(row)
    return rows


def _walk(reader: FieldReader) -> None:
    minutiae = reader.edition == sid.MINUTIAE
    reader.part = "BioAPI header"
    reader.fields(_BIOAPI)
    reader.part = "header"
    reader.block("format_identifier", 4)
    reader.block("version", 4)
    reader.fields(_MINUTIAE_HEADER if minutiae else patterns.HEADER)
    for number in (1, 2):
        reader.part = f"finger {number}"
        if minutiae:
            reader.block("minutiae", reader.fields(_MINUTIAE_FINGER)["minutia_count"] * NORMAL_SIZE)
        else:
            reader.block("cells", reader.fields(patterns.FINGER)["block_length"] - 2)
            reader.fields("cell_quality:8")
    reader.part = "holder"
    for name, size, _ in holder.FIELDS:
        reader.block(name, size)


def _detail(name: str, field: bytes, document: Sid | None) -> tuple[int | str, str]:
    kind = next(kind for other, _, kind in holder.FIELDS if other == name)
    number = int.from_bytes(field)
    if kind == holder.COUNTRY:
        return number, countries.name(number)
    if kind == holder.DATE:
        return number, dates.iso(getattr(document.holder, name)) if document else ""
    return latin9.decode(field.rstrip(b"\0")), ""
