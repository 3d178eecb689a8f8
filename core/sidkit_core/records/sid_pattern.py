"""The two fingers of a SID-0001 payload (Annex B)."""

from ..errors import InputError, Notice
from ..pattern import Pattern
from ..reader import Bytes, Reader
from .sid_finger import check_finger, check_finger_count


def decode(record: Bytes, warnings: list[Notice]) -> list[Pattern]:
    reader = Reader(record, "pattern record")
    if bytes(reader.take(8)) != b"FPR\0 01\0" or reader.uint(4) != len(record):
        raise InputError("damaged", "the pattern record's version or length is wrong")
    reader.take(2)
    check_finger_count(reader.uint(1), warnings)
    reader.take(17)
    return [_decode_finger(reader), _decode_finger(reader)]


def encode(fingers: list[Pattern]) -> bytes:
    raise InputError("unsupported", "SID-0001 payloads cannot be written")


def _decode_finger(reader: Reader) -> Pattern:
    position, impression, _views, quality = reader.take(4)
    cells = bytes(reader.take(reader.uint(2))[1:-1])
    if quality > 100:
        return Pattern(b"", position if position <= 10 else 0)
    finger = Pattern(cells, position, quality, impression)
    check_finger(finger)
    return finger
