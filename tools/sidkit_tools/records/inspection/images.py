"""Inspects what holds images: finger, face and iris records, ANSI/NIST-ITL, and bare pictures."""

import math
from collections import Counter

from sidkit_core.errors import InputError
from sidkit_core.minutiae import Template
from sidkit_core.records import image_record
from sidkit_core.records.image_record import IRIS_2011, StoredImage
from sidkit_host.files import pictures
from sidkit_host.records import images, nist_itl

from . import meanings, payloads, rules
from .report import NOTE, WARNING, Report, Row, View, rows_of
from .standards import NIST_ITL, PICTURE, clause

_TYPE_4 = {1: "length", 2: "idc", 3: "impression", 4: "positions", 5: "scan_resolution", 6: "width"}
_TYPE_4 |= {7: "height", 8: "compression", 999: "image"}
_SEPARATORS = bytes.maketrans(b"\x1e\x1f", b";,")
_SHOWN_TEXT = 60
_MOST_DECODED = 25_000_000  # pixels


def inspect_record(report: Report, data: bytes, base: int = 0) -> None:
    record, reader = image_record.examine(data)
    report.edition, report.complete = reader.edition, record is not None
    report.problems([*reader.faults, *reader.warnings])
    rows = rows_of(reader, base)
    report.rows += rows
    stored = record.images if record else []
    report.views = [_view(report, f"view {number}", image) for number, image in enumerate(stored, 1)]
    _check_pixels(report)
    sizes = [(image.fields["width"], image.fields["height"]) for image in stored]
    null = report.edition == IRIS_2011 and sizes == [(1, 1)]
    if null:
        message = "this is the null iris record, of someone whose eyes could not be captured"
        report.find(NOTE, "null-iris", "SP 800-76-2 6.3.2", message)
    rules.check(report, rows, report.edition, rules.NULL_IRIS if null else None)


def inspect_transaction(report: Report, data: bytes) -> None:
    report.edition = NIST_ITL
    records = []
    try:
        for record in nist_itl.records(data):
            records.append(record)
            _list_record(report, f"record {len(records)}, type {record.type}", record)
        for finger in nist_itl.fingers(records):
            if isinstance(finger, Template):
                report.views.append(View(finger.position, finger.minutiae))
            else:
                report.views.append(_view(report, f"view {len(report.views) + 1}", finger))
    except InputError as error:
        report.stop(error)
    _check_pixels(report)
    rules.check(report, [], NIST_ITL)


def inspect_picture(report: Report, data: bytes) -> None:
    report.edition = PICTURE
    report.views = [View(page=page) for page in pictures.pages(data)]
    report.rows.append(Row("file", "picture", 0, len(data), str(pictures.picture_format(data))))
    _check_pixels(report)
    if not (report.conformant and payloads.inspect_bar_code(report, data)):
        rules.check(report, [], PICTURE)


def _view(report: Report, part: str, image: StoredImage) -> View:
    view = View(image.fields.get("position"))
    try:
        view.page = images.page(image)
    except InputError as error:
        report.problems([InputError(error.code, f"{part}: {error.message}")])
        return view
    stated = image.fields["width"], image.fields["height"]
    if view.page.size != stated:
        message = "{}: the header says {} x {} pixels, but the image is {} x {}".format(
            part, *stated, *view.page.size
        )
        report.find(WARNING, "wrong-size", clause(report.edition, "width"), message)
    return view


def _check_pixels(report: Report) -> None:
    """A valid header says nothing of the compressed data behind it."""
    pages = [(number, view.page) for number, view in enumerate(report.views, 1) if view.page]
    if len(pages) > pictures.MAX_PAGES or sum(math.prod(page.size) for _, page in pages) > _MOST_DECODED:
        message = "the images are too many or too large to decode, so only their headers were checked"
        report.find(NOTE, "pixels-not-checked", clause(report.edition, "image"), message)
        return
    for number, page in pages:
        try:
            page.grey()
        except InputError as error:
            report.problems([InputError(error.code, f"view {number}: {error.message}")])


def _list_record(report: Report, part: str, record: nist_itl.Record) -> None:
    counts = Counter(field.number for field in record.fields)
    for number in (number for number in counts if counts[number] > 1):
        message = f"{part}: field {record.type}.{number:03} comes more than once"
        report.find(WARNING, "repeated-field", clause(NIST_ITL), message)
    for number, offset, value in record.fields:
        shown: tuple[int | str, str]
        if record.binary and len(value) <= 4:
            shown = int.from_bytes(value), ""
        elif record.binary or number == 999:
            shown = meanings.shown_bytes(value)
        else:
            text = value[:_SHOWN_TEXT].translate(_SEPARATORS).decode(errors="replace")
            shown = (text + "...", f"{len(value)} bytes") if len(value) > _SHOWN_TEXT else (text, "")
        name = _TYPE_4[number] if record.binary else f"{record.type}.{number:03}"
        report.rows.append(Row(part, name, offset, len(value), *shown))
