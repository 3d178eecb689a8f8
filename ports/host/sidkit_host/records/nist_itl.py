"""ANSI/NIST-ITL in the traditional encoding: finger images (types 4, 13, 14) and minutiae (9)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sidkit_core.errors import InputError
from sidkit_core.minutiae import BIFURCATION, ENDING, MAX_MINUTIAE, OTHER, Minutia, Template, from_steps
from sidkit_core.records import layout
from sidkit_core.records.image_record import PER_INCH, RAW, WSQ, StoredImage

_GROUP, _SUBFIELD, _ITEM = b"\x1d", b"\x1e", b"\x1f"
_LENGTH = re.compile(rb"\d{1,2}\.0*1:(\d{1,10})[\x1c\x1d]")
_TAG = re.compile(rb"\d{1,2}\.(\d{1,9}):")
_BINARY_TYPES = range(3, 9)
_TYPE_4_SIZES = (4, 1, 1, 6, 1, 2, 2, 1)  # LEN, IDC, IMP, FGP, ISR, HLL, VLL, GCA
_IMAGE = 999
_MOST_FIELDS = 1000
_LONGEST_TEXT = 100_000  # of the fields that we read, where 255 minutiae take a fifth of it
_KINDS = {b"A": ENDING, b"E": ENDING, b"1": ENDING, b"B": BIFURCATION, b"2": BIFURCATION}


class Field(NamedTuple):
    number: int
    offset: int
    value: bytes


@dataclass(frozen=True)
class Record:
    type: int
    fields: list[Field]

    @property
    def binary(self) -> bool:
        return self.type in _BINARY_TYPES

    def value(self, number: int) -> bytes:
        value = next((field.value for field in self.fields if field.number == number), b"")
        if number != _IMAGE and len(value) > _LONGEST_TEXT:
            limit = f"the limit of {_LONGEST_TEXT // 1000} KB"
            raise InputError("too-large", f"field {self.type}.{number:03} is over {limit}")
        return value

    def rows(self, number: int) -> list[list[bytes]]:
        """Return a field's subfields, each a list of items."""
        return [row.split(_ITEM) for row in self.value(number).split(_SUBFIELD) if row]

    def number(self, number: int) -> int:
        """Return a field's first item, or 0 if it has none."""
        if self.binary:
            return int.from_bytes(self.value(number))
        return _integer(re.split(b"[\x1e\x1f]", self.value(number), maxsplit=1)[0] or b"0")


def recognises(data: bytes) -> bool:
    return data.startswith(b"1.0") and _LENGTH.match(data) is not None


def records(data: bytes) -> Iterator[Record]:
    """Yield each record that the first one lists."""
    first, offset = _record(data, 0, 1)
    yield first
    contents = first.rows(3)[1:]
    layout.counted(len(contents))
    for row in contents:
        record, offset = _record(data, offset, _integer(row[0]))
        yield record


def fingers(transaction: list[Record]) -> list[Template | StoredImage]:
    """Return the minutiae and the finger images of these records, in their order."""
    images = [_image(record, transaction[0]) for record in transaction]
    pairs = list(zip(transaction, images, strict=True))
    heights = {record.number(2): _height(image) for record, image in reversed(pairs) if image}
    found = (_template(record, heights) if record.type == 9 else image for record, image in pairs)
    return [finger for finger in found if finger]


def _image(record: Record, first: Record) -> StoredImage | None:
    if record.type == 4:
        stated = re.fullmatch(rb"\d\d\.\d\d", first.value(12))  # pixels a millimetre
        dpi = (stated and round(float(stated[0]) * 25.4)) or 500
        fields = {"position": record.value(4)[0], "scale_units": PER_INCH, "depth": 8}
        fields |= {"x_resolution": dpi, "y_resolution": dpi}
        compressed = record.number(8) != 0
    elif record.type in (13, 14) and record.value(_IMAGE):
        numbers = {"position": 13, "scale_units": 8, "x_resolution": 9, "y_resolution": 10, "depth": 12}
        fields = {name: record.number(number) for name, number in numbers.items()}
        compressed = record.value(11).upper() != b"NONE"
    else:
        return None
    fields |= {"impression": record.number(3), "width": record.number(6), "height": record.number(7)}
    fields["compression"] = WSQ if compressed else RAW  # which codec is told by content
    return StoredImage(fields, record.value(_IMAGE))


def _record(data: bytes, start: int, kind: int) -> tuple[Record, int]:
    stated = _LENGTH.match(data, start)
    if kind in _BINARY_TYPES:
        length = int.from_bytes(data[start : start + 4])
    else:
        length = int(stated[1]) if stated else 0
    end = start + length
    if max(end, start + 4) > len(data):
        raise InputError("cut-short", f"the ANSI/NIST-ITL file is cut short in its type-{kind} record")
    if length < (sum(_TYPE_4_SIZES) if kind == 4 else 5):
        raise _damaged(f"has no type-{kind} record at byte {start}")
    if kind not in _BINARY_TYPES:
        return Record(kind, _tagged_fields(data, start, end - 1)), end
    fields = []
    for number, size in enumerate(_TYPE_4_SIZES if kind == 4 else _TYPE_4_SIZES[:2], 1):
        fields.append(Field(number, start, data[start : start + size]))
        start += size
    return Record(kind, [*fields, Field(_IMAGE, start, data[start:end])]), end


def _tagged_fields(data: bytes, offset: int, end: int) -> list[Field]:
    fields: list[Field] = []
    while offset < end:
        tag = _TAG.match(data, offset, end)
        if not tag or len(fields) == _MOST_FIELDS:
            raise _damaged(f"has no field's tag at byte {offset}")
        stop = data.find(_GROUP, tag.end(), end)
        stop = end if stop < 0 or int(tag[1]) == _IMAGE else stop
        fields.append(Field(int(tag[1]), offset, data[tag.end() : stop]))
        offset = stop + 1
    return fields


def _template(record: Record, heights: dict[int, int]) -> Template | None:
    """Type 9 has three open blocks of fields. Vendors' own blocks are passed over."""
    if rows := _minutia_rows(record, 137, 5):
        minutiae, position = _incits(rows, record), 134
    elif rows := _minutia_rows(record, 331, 4):
        minutiae, position = _extended(rows), 302
    elif rows := _minutia_rows(record, 12, 4):
        minutiae, position = _legacy(rows, heights.get(record.number(2), 0)), 6
    else:
        return None
    return Template(minutiae, record.number(position), impression=record.number(3))


def _minutia_rows(record: Record, field: int, items: int) -> list[list[bytes]]:
    if record.value(field).rstrip(_SUBFIELD).count(_SUBFIELD) >= MAX_MINUTIAE:
        raise InputError("too-large", f"a finger may have {MAX_MINUTIAE} minutiae at most")
    rows = record.rows(field)
    if any(len(row) < items for row in rows):
        raise _damaged(f"has an incomplete minutia in field 9.{field:03}")
    return rows


def _height(image: StoredImage) -> int:
    """In hundredths of a millimetre, or 0 if it is not known."""
    unit, resolution = 2540 if image.fields["scale_units"] == PER_INCH else 1000, image.fields["y_resolution"]
    return resolution and image.fields["height"] * unit // resolution


def _incits(rows: list[list[bytes]], record: Record) -> list[Minutia]:
    unit = {1: 25_400, 2: 10_000}.get(record.number(130))  # micrometres
    across, down = record.number(131), record.number(132)
    if not (unit and across and down):
        raise InputError("no-resolution", "the record's resolution is zero, so its minutiae have no scale")
    return [
        Minutia(
            _integer(x) * unit // across,
            _integer(y) * unit // down,
            from_steps(_integer(angle), 180),
            _KINDS.get(kind, OTHER),
            _integer(rest[0]) if rest and _integer(rest[0]) <= 100 else 0,
        )
        for _, x, y, angle, kind, *rest in rows
    ]


def _extended(rows: list[list[bytes]]) -> list[Minutia]:
    return [
        Minutia(_integer(x) * 10, _integer(y) * 10, from_steps(_integer(angle), 360), _KINDS.get(kind, OTHER))
        for x, y, angle, kind, *_ in rows
    ]


def _legacy(rows: list[list[bytes]], height: int) -> list[Minutia]:
    """Here y runs up from the image's foot, and directions are reversed."""
    points = [(_integer(p[:4]), _integer(p[4:8]), _integer(p[8:]), kind) for _, p, _, kind, *_ in rows]
    top = max(height, *(y for _, y, _, _ in points))
    return [
        Minutia(x * 10, (top - y) * 10, from_steps(angle + 180, 360), _KINDS.get(kind, OTHER))
        for x, y, angle, kind in points
    ]


def _integer(item: bytes) -> int:
    if not (item.strip().isdigit() and len(item) <= 6):
        raise _damaged("has other text where a number belongs")
    return int(item)


def _damaged(fault: str) -> InputError:
    return InputError("bad-record", f"the ANSI/NIST-ITL file {fault}")
