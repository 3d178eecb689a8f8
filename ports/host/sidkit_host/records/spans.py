"""Where TLV objects lie, for what must be shown by offset or hashed exactly as it came."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from sidkit_core import tlv
from sidkit_core.errors import InputError

MAX_TLV_BYTES = 1_000_000  # in a file; a card's largest object has 64 KB
MAX_OBJECTS = 10_000

BIOMETRIC_TAGS = b"\x7f\x2e", b"\x5f\x2e"
BIT_STARTS = (b"\x7f\x60", b"\x7f\x61")
# A CHUID, a security object and a capability container. Their tags are opaque, whatever BER would say.
PIV_STARTS = (b"\x30\x19", b"\xba", b"\xf0\x15")

_FILLER = (0x00, 0xFF)


class Span(NamedTuple):
    """An object begins at `offset`, and its value runs from `start` to `end`."""

    tag: int
    offset: int
    start: int
    end: int


def spans(data: bytes, offset: int = 0, end: int | None = None) -> Iterator[Span]:
    """Yield the objects of one level."""
    for tag, value in tlv.read(memoryview(data)[offset:end]):
        while data[offset] in _FILLER:
            offset += 1
        length_at = offset + len(tlv.shortest(tag))
        start = length_at + 1 + max(data[length_at] - 0x80, 0)
        yield Span(tag, offset, start, start + len(value))
        offset = start + len(value)


def level(data: bytes, offset: int, end: int) -> list[Span]:
    if len(data) > MAX_TLV_BYTES:
        raise InputError("too-large", f"this is over the limit of {MAX_TLV_BYTES // 10**6} MB for TLV")
    objects = list(islice(spans(data, offset, end), MAX_OBJECTS + 1))
    if len(objects) > MAX_OBJECTS:
        raise too_many()
    return objects


def too_many() -> InputError:
    return InputError("too-large", f"there are more than {MAX_OBJECTS} TLV objects")


def is_announced(data: bytes) -> bool:
    """Say whether these bytes begin with a tag that is about biometrics, and so are TLV even if broken."""
    return data.startswith((*BIT_STARTS, *BIOMETRIC_TAGS))


def is_tlv(data: bytes, single: bool) -> bool:
    """Say whether the outer level is TLV. Chance often gives that, but seldom one object or PIV's own."""
    with suppress(InputError):
        count = len(level(data, 0, len(data)))
        return count == 1 or (count > 1 and (not single or data.startswith(PIV_STARTS)))
    return False
