"""Inspects what cards exchange: TLV objects, BITs, a CHUID, and bare minutiae."""

from contextlib import suppress
from uuid import UUID

from sidkit_core import finger, tlv
from sidkit_core.chip import details
from sidkit_core.errors import InputError
from sidkit_core.prepare import order
from sidkit_core.records import bit, fascn
from sidkit_core.records.card_minutiae import COMPACT_SIZE, NORMAL_SIZE
from sidkit_host.records.bare_minutiae import bare, card_minutiae, card_readings
from sidkit_host.records.spans import BIT_STARTS, MAX_OBJECTS, PIV_STARTS, is_tlv, level, too_many

from . import meanings, rules
from .minutiae import check_unique, minutia_rows
from .report import NOTE, Report, Row, View
from .standards import BIT, CHUID, COMPACT, NORMAL, TLV, clause

_CONSTRUCTED = 0x20
_PIV_DATA = 0x53

# Names by the tag of the parent, where that matters, and the object's own tag.
_NAMES = {
    "7F61": "bit_group", "7F61 02": "count", "7F60": "bit", "7F60 83": "qualifier", "7F60 A1": "header",
    "A1 81": "modality", "A1 82": "subtype", "A1 87": "owner", "A1 88": "format_type", "A1 B1": "parameters",
    "B1 81": "limits", "B1 82": "order", "B1 83": "features", "B1 84": "alignment", "B1 85": "min_quality",
    "B1 90": "strength", "B1 91": "response_ms", "A1 B2": "functionality", "B2 80": "max_probe_bytes",
    "B2 81": "max_reference_bytes", "B2 82": "references", "B2 83": "re_enrolment", "B2 90": "strengths",
    "7F2E": "biometric_data", "5F2E": "minutiae", "7F2E 81": "minutiae", "7F2E 90": "minutiae",
    "7F2E 94": "zonal_quality", "7E": "discovery", "4F": "application_id", "5F2F": "pin_policy",
    "53": "piv_data", "53 30": "fascn", "53 32": "organisation", "53 33": "duns", "53 34": "card_uuid",
    "53 35": "expiry", "53 36": "holder_uuid", "53 3E": "signature", "53 BA": "container_map",
    "53 BB": "signed_hashes", "53 70": "certificate", "53 71": "certificate_info", "53 FE": "error_detection",
    "60 5F01": "lds_version", "60 5F36": "unicode_version", "5C": "tag_list", "61 5F1F": "zone",
}  # fmt: skip
_NAMES |= {f"{tag:02X}": name for tag, name, _ in details.ELEMENTS}
_NUMBERS = (
    "count",
    "qualifier",
    "modality",
    "subtype",
    "owner",
    "format_type",
    "order",
    "features",
    "strength",
)


def inspect_tlv(report: Report, data: bytes) -> None:
    report.edition = BIT if data.startswith(BIT_STARTS) else TLV
    try:
        opaque = data.startswith(PIV_STARTS) and len(level(data, 0, len(data))) > 1
        _list(report, data, 0, len(data), [_PIV_DATA] if opaque else [])
        if report.edition == BIT:
            report.views = [View(template.position) for template in bit.decode(data)]
    except InputError as error:
        report.stop(error)
    if {"fascn", "expiry"} <= {row.name for row in report.rows}:
        report.edition = CHUID
    rules.check(report, report.rows, report.edition)


def inspect_bare(report: Report, file: bytes, given: str | None = None) -> None:
    data = bare(file)
    if data != file:
        report.wrapper = "a biometric data object"
        list_objects(report, file)
    readings = {given: card_minutiae(data, given)} if given else card_readings(data)
    report.edition, *others = readings
    size, steps = (NORMAL_SIZE, 256) if report.edition == NORMAL else (COMPACT_SIZE, 64)
    report.rows += minutia_rows("minutiae", file.index(data), data, size, steps)
    report.views = [View(finger.UNKNOWN, readings[report.edition])]
    if others:
        message = f"these bytes also read as {len(readings[COMPACT])} compact minutiae; say which with --from"
        report.find(NOTE, "ambiguous", clause(report.edition), message)
    elif not given and not report.wrapper:
        message = "bare minutiae have no header, so their format was inferred from their size and values"
        report.find(NOTE, "inferred", clause(report.edition), message)
    rules.check(report, [], report.edition)
    check_unique(report)


def list_objects(report: Report, data: bytes) -> None:
    _list(report, data, 0, len(data), [])


def _list(report: Report, data: bytes, offset: int, end: int, parents: list[int]) -> None:
    for tag, at, start, stop in level(data, offset, end):
        if len(parents) >= tlv.MAX_DEPTH:
            raise InputError("too-deep", f"TLV objects are nested more than {tlv.MAX_DEPTH} deep")
        if len(report.rows) >= MAX_OBJECTS:
            raise too_many()
        path = [f"{other:02X}" for other in (*parents, tag)]
        name = _NAMES.get(" ".join(path[-2:]), _NAMES.get(path[-1], "object"))
        value = data[start:stop]
        nested = tlv.shortest(tag)[0] & _CONSTRUCTED or (tag == _PIV_DATA and is_tlv(value, single=False))
        if nested and _PIV_DATA not in parents:
            report.rows.append(Row("objects", name, at, stop - at, "", f"{len(value)} bytes", "/".join(path)))
            _list(report, data, start, stop, [*parents, tag])
        else:
            report.rows.append(Row("objects", name, at, stop - at, *_explain(name, value), "/".join(path)))


def _explain(name: str, value: bytes) -> tuple[int | str, str]:
    if name in _NUMBERS and 1 <= len(value) <= 2:
        return int.from_bytes(value), _number_meaning(name, int.from_bytes(value), value.hex().upper())
    if name == "limits" and len(value) == 2:
        return value.hex().upper(), f"{value[0]} to {value[1]} minutiae"
    if name == "fascn" and len(value) == fascn.SIZE:
        return value.hex().upper(), meanings.card_number(value)
    if name.endswith("uuid") and len(value) == 16:
        return str(UUID(bytes=value)), ""
    return meanings.shown_bytes(value)


def _number_meaning(name: str, number: int, digits: str) -> str:
    if name == "subtype":
        return finger.name(bit.Bit(subtype=number).position)
    if name == "order":
        with suppress(InputError):
            return order.describe(number)
    if name == "strength":
        return f"FMR grade {bit.split_strength(number)[1]}"
    return "0x" + digits
