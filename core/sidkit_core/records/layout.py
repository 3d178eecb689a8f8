"""Record layouts as data, read and written by one walker.

A layout names unsigned big-endian fields with their widths in bits: `"position:8 view:4 impression:4"`.
`count*x:16,y:16` repeats a group as often as the earlier field `count` says, as `x`, `y`, `x 2`, `y 2`...
"""

from ..base.reader import Bytes, Reader
from ..errors import InputError, Notice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import TypeAlias, TypeVar

    Fields: TypeAlias = dict[str, int]
    _Record = TypeVar("_Record")
else:
    Fields = dict

MAX_RECORD_BYTES = 32_000_000
MAX_COUNT = 255  # of views, or of anything else that a record counts
SLACK = 4  # writers that miscount a length do so by a block's header at most

# ISO 19794-1:2011 begins every representation alike.
CAPTURE_2011 = (
    "view_length:32 capture_time:72 device_technology:8 device_vendor:16 device_id:16 "
    "quality_count:8 quality_count*quality:8,quality_vendor:16,quality_algorithm:16 "
)
CERTIFICATIONS_2011 = (
    "certified*certification_count:8 certification_count*certification_authority:16,certification_scheme:8 "
)
UNKNOWN_TIME = (1 << 72) - 1


class FieldReader(Reader):
    """Reads on past a fault where it can, and keeps a trail of (part, name, offset, size, value)."""

    def __init__(self, data: Bytes, what: str, edition: str = "") -> None:
        super().__init__(data, what)
        self.edition = edition
        self.part = "header"
        self.trail: list[tuple[str, str, int, int, int | memoryview]] = []
        self.warnings: list[Notice] = []
        self.faults: list[InputError] = []
        self.fits = False

    def fields(self, layout: str, inherited: "Fields | None" = None) -> Fields:
        values = dict(inherited or {})
        data, bit = self.data, self.offset * 8
        for name, bits in _expand(layout, values):
            start = bit >> 3
            bit += bits
            end = (bit + 7) >> 3
            if end > len(data):
                self.take(end)  # raises
            values[name] = value = int.from_bytes(data[start:end], "big") >> (-bit & 7) & (1 << bits) - 1
            self.trail.append((self.part, name, start, end - start, value))
        self.offset = bit >> 3
        return values

    def block(self, name: str, size: int) -> memoryview:
        data = self.take(size)
        self.trail.append((self.part, name, self.offset - size, size, data))
        return data

    def warn(self, code: str, message: str) -> None:
        if all(warning.code != code for warning in self.warnings):
            self.warnings.append(Notice(code, message))

    def fault(self, code: str, message: str) -> None:
        if all(fault.code != code for fault in self.faults):
            self.faults.append(InputError(code, message))

    def finish(self, length: int, all_counted: bool = False) -> None:
        """Hold the end of the last view against the record's length field, and the file's.

        Where a count of views says that all are there, a length that is too great is harmless.
        """
        self.fits = abs(length - self.offset) <= SLACK
        unexplained = not self.fits and any(self.data[self.offset : length])
        if length > len(self.data) + SLACK and (unexplained or not all_counted):
            self.take(length)  # raises
        if length != self.offset:
            message = f"the length field says {length} bytes, but the {self.what} ends at {self.offset}"
            (self.fault if unexplained else self.warn)("wrong-length", message)
        elif self.left:
            self.warn("trailing-bytes", f"{self.left} bytes follow the {self.what}")


def read_best(
    data: Bytes, what: str, editions: "Sequence[str]", read: "Callable[[FieldReader], _Record]"
) -> "tuple[_Record | None, FieldReader]":
    """Read as the first edition whose structure fits. If none does, the first is taken to be meant."""
    if len(data) > MAX_RECORD_BYTES:
        raise too_large(what)
    attempts = []
    for edition in editions:
        reader, record = FieldReader(data, what, edition), None
        try:
            record = read(reader)
        except InputError as error:
            reader.faults.append(error)
        if reader.fits:
            return record, reader
        attempts.append((record, reader))
    return attempts[0]


def valid(record: "_Record | None", reader: FieldReader) -> "_Record":
    """Return a record that was read without a fault, or raise the first."""
    if record is None or reader.faults:
        raise reader.faults[0]
    return record


def too_large(what: str) -> InputError:
    return InputError("too-large", f"the {what} is over the limit of {MAX_RECORD_BYTES // 1_000_000} MB")


def counted(count: int) -> range:
    """Return 1 to `count`, within the limit."""
    if count > MAX_COUNT:
        raise InputError("too-large", f"a record may count {MAX_COUNT} of anything, not {count}")
    return range(1, count + 1)


def pack(layout: str, values: Fields) -> bytes:
    """Return the fields of a layout. One that has no value is zero."""
    packed = size = 0
    for name, bits in _expand(layout, values):
        value = values.get(name, 0)
        if not 0 <= value < 1 << bits:
            raise InputError("out-of-range", f"the {name.replace('_', ' ')} does not fit in {bits} bits")
        packed = packed << bits | value
        size += bits
    return packed.to_bytes(size // 8, "big")


def _expand(layout: str, values: Fields) -> "Iterator[tuple[str, int]]":
    for item in layout.split():
        if "*" not in item:
            name, bits = item.split(":")
            yield name, int(bits)
            continue
        count, group = item.split("*")
        for number in counted(values.get(count, 0)):
            for name, width in _expand(group.replace(",", " "), values):
                yield name if number == 1 else f"{name} {number}", width
