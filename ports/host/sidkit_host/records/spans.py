"""Where TLV objects lie, for what must be shown by offset or hashed exactly as it came."""

from collections.abc import Iterator
from typing import NamedTuple

from sidkit_core import tlv

MAX_TLV_BYTES = 1_000_000  # in a file; a card's largest object has 64 KB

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
