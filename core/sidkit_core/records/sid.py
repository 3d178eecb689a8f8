"""The bar code's payload: a BioAPI header, a record of two fingers, and the holder's details."""

from ..base.dates import Date
from ..base.reader import Bytes
from ..base.value import Value
from ..errors import InputError, Notice
from ..minutiae import Template
from . import holder as holder_format
from .holder import Holder
from .sid_finger import stored_quality

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Literal, TypeAlias

    from ..pattern.model import Pattern

    StoredFinger: TypeAlias = Template | Pattern
    _ByteOrder: TypeAlias = Literal["big", "little"]

MINUTIAE, PATTERN = "SID-0002", "SID-0001"
VALID, EXPIRED, NOT_YET_VALID, DATE_UNKNOWN = "valid", "expired", "not-yet-valid", "date-unknown"

HEADER_SIZE = 16
PREAMBLE_SIZE = HEADER_SIZE + 4  # enough to tell the profile and the size
MAX_SIZE = 688

# By the record's first four bytes: profile, BioAPI format type, least and greatest BioAPI length.
_PROFILES = {b"FMR\0": (MINUTIAE, 0x0203, 46, 566), b"FPR\0": (PATTERN, 0x0301, 568, 568)}
_SC37 = 0x0101
_PROCESSED, _IDENTIFY, _FINGERPRINT = 4, 2, 8


class Sid(Value):
    """What a bar code holds. There are always two fingers; either may be not enrolled."""

    def __init__(
        self,
        holder: Holder,
        fingers: "Sequence[StoredFinger]",
        profile: str,
        payload: bytes,
        warnings: list[Notice],
    ) -> None:
        self.holder = holder
        self.fingers = fingers
        self.profile = profile
        self.payload = payload
        self.warnings = warnings

    def status(self, today: Date | None) -> str:
        """Say whether the document is in force. The days of issue and of expiry count as valid."""
        if today is None:
            return DATE_UNKNOWN
        if today < self.holder.issue_date:
            return NOT_YET_VALID
        return EXPIRED if today > self.holder.expiry_date else VALID


def announced_size(data: Bytes) -> int:
    """Return the size of the payload that begins with these 20 bytes, or 0 if none does."""
    length, _ = _length(data)
    return length and length + holder_format.SIZE


def decode(payload: Bytes) -> Sid:
    """Read exactly one payload. `wire.capture` finds it among a scanner's additions."""
    payload = bytes(payload)
    length, order = _length(payload)
    if not length:
        raise InputError("not-a-sid", "this is not a seafarer's identity document")
    size = length + holder_format.SIZE
    if len(payload) != size:
        code = "cut-short" if len(payload) < size else "damaged"
        raise InputError(code, f"{len(payload)} of {size} bytes arrived")
    profile, format_type, _, _ = _PROFILES[payload[HEADER_SIZE:PREAMBLE_SIZE]]
    warnings = []
    if order == "little":
        warnings.append(Notice("byte-order", "the BioAPI header is little-endian"))
    if payload[:HEADER_SIZE] != _header(length, format_type, payload[10], order):
        warnings.append(Notice("bioapi-header", "a fixed field of the BioAPI header departs from Annex B"))
    record = memoryview(payload)[HEADER_SIZE:length]
    fingers: Sequence[StoredFinger]
    if profile == MINUTIAE:  # a board holds a profile's code only while it reads one
        from . import sid_minutiae

        fingers = sid_minutiae.decode(record, warnings)
    else:
        from . import sid_pattern

        fingers = sid_pattern.decode(record, warnings)
    if all(finger.enrolled for finger in fingers) and fingers[0].position == fingers[1].position:
        warnings.append(Notice("same-finger", "both stored fingers have the same position"))
    return Sid(holder_format.decode(payload[length:]), fingers, profile, payload, warnings)


def encode(holder: Holder, fingers: "Sequence[StoredFinger]") -> bytes:
    """Return the payload for two fingers of one profile. One not enrolled has the position that was tried."""
    positions = {finger.position for finger in fingers if 1 <= finger.position <= 10}
    if not len(fingers) == len(positions) == 2:
        raise InputError("bad-position", "a document holds two different fingers, each with its position")
    templates = [finger for finger in fingers if isinstance(finger, Template)]
    if len(templates) == 2:
        from . import sid_minutiae

        record = sid_minutiae.encode(templates)
    elif templates:
        raise InputError("mixed-profiles", "the two fingers must both be minutiae or both be patterns")
    else:
        from . import sid_pattern

        record = sid_pattern.encode([finger for finger in fingers if not isinstance(finger, Template)])
    qualities = [stored_quality(finger) for finger in fingers if finger.enrolled] or [1]
    quality = max(1, sum(qualities) // len(qualities))
    header = _header(HEADER_SIZE + len(record), _PROFILES[record[:4]][1], quality, "big")
    return header + record + holder_format.encode(holder)


def _length(data: Bytes) -> "tuple[int, _ByteOrder]":
    """Annex B gives no byte order, and only one of the two puts the length in range."""
    profile = _PROFILES.get(bytes(data[HEADER_SIZE:PREAMBLE_SIZE]))
    orders: tuple[_ByteOrder, ...] = ("big", "little")
    for order in orders:
        length = int.from_bytes(data[:4], order)
        if profile and profile[2] <= length <= profile[3]:
            return length, order
    return 0, "big"


def _header(length: int, format_type: int, quality: int, order: "_ByteOrder") -> bytes:
    return (
        length.to_bytes(4, order)
        + bytes([1, _PROCESSED])
        + _SC37.to_bytes(2, order)
        + format_type.to_bytes(2, order)
        + bytes([quality, _IDENTIFY])
        + _FINGERPRINT.to_bytes(4, order)
    )
