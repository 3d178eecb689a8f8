"""BER-TLV as cards use it (ISO/IEC 7816-4, 5.2.2). Values are views into the input, never copies."""

from .base.reader import Bytes, Reader
from .errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MAX_DEPTH = 16
MAX_LENGTH = (1 << 24) - 1

_MAX_TAG_SIZE = 3
_CONSTRUCTED = 0x20


def read(data: Bytes) -> "Iterator[tuple[int, memoryview]]":
    """Yield tag and value of each object on one level. Filler (00, FF) between objects is skipped."""
    reader = Reader(data, "TLV object")
    while reader.left:
        first = reader.uint(1)
        if first not in (0x00, 0xFF):
            tag = _read_tag(reader, first)
            yield tag, reader.take(_read_length(reader))


def fields(data: Bytes) -> dict[int, memoryview]:
    """Return the objects of one level by tag. A tag that comes twice would be a guess, and is refused."""
    found = {}
    for tag, value in read(data):
        if tag in found:
            raise InputError("bad-tlv", f"the object {tag:02X} comes twice")
        found[tag] = value
    return found


def find(data: Bytes, *path: int) -> memoryview:
    """Return the value at a path of tags, such as `find(data, 0x7F2E, 0x81)`."""
    value = memoryview(data)
    for tag in path:
        level = fields(value)
        if tag not in level:
            raise InputError("bad-tlv", f"the object {tag:02X} is missing")
        value = level[tag]
    return value


def walk(data: Bytes) -> "Iterator[tuple[int, int, memoryview]]":
    """Yield depth (from 1), tag and value of every object, each before those that it holds."""
    levels = [read(data)]
    while levels:
        for tag, value in levels[-1]:
            if len(levels) > MAX_DEPTH:
                raise InputError("too-deep", f"TLV objects are nested more than {MAX_DEPTH} deep")
            yield len(levels), tag, value
            if shortest(tag)[0] & _CONSTRUCTED:
                levels.append(read(value))
                break
        else:
            levels.pop()


def encode(tag: int, *parts: Bytes) -> bytes:
    """Return one object, whose value is the parts joined."""
    value = b"".join(bytes(part) for part in parts)
    _check_length(len(value))
    length = shortest(len(value))
    if len(value) >= 0x80:
        length = bytes([0x80 | len(length)]) + length
    return shortest(tag) + length + value


def shortest(number: int) -> bytes:
    """Return a tag, or any other number, in as few bytes as hold it."""
    size = 1
    while number >> 8 * size:
        size += 1
    return number.to_bytes(size, "big")


def _read_tag(reader: Reader, first: int) -> int:
    if first & 0x1F != 0x1F:
        return first
    tag = first
    for _ in range(_MAX_TAG_SIZE - 1):
        tag = tag << 8 | reader.uint(1)
        if not tag & 0x80:
            return tag
    raise InputError("bad-tlv", f"a TLV tag is longer than {_MAX_TAG_SIZE} bytes")


def _read_length(reader: Reader) -> int:
    first = reader.uint(1)
    if first < 0x80:
        return first
    if not 0x81 <= first <= 0x84:
        raise InputError("bad-tlv", "a TLV length is indefinite, or longer than 4 bytes")
    length = reader.uint(first - 0x80)
    _check_length(length)
    return length


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise InputError("too-large", "a TLV object is over the limit of 16 MiB")
