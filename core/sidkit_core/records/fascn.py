"""The FASC-N, which numbers a PIV card: 40 characters of four bits, lowest first, and odd parity."""

from ..base.reader import Bytes
from ..errors import InputError

SIZE = 25

_START, _SEPARATOR, _END = "b", "d", "f"
_ODD_PARITY = 0b1001_0110_0110_1001  # bit n is the parity bit of n
# Name, digits, and what follows them.
_PARTS = (
    ("agency", 4, _SEPARATOR), ("system", 4, _SEPARATOR), ("credential", 6, _SEPARATOR),
    ("series", 1, _SEPARATOR), ("issue", 1, _SEPARATOR), ("person", 10, ""),
    ("organisation_category", 1, ""), ("organisation", 4, ""), ("association", 1, _END),
)  # fmt: skip
NAMES = tuple(part[0] for part in _PARTS)


def decode(data: Bytes) -> dict[str, str]:
    """Return the digits of each part, by the names in NAMES."""
    bits = int.from_bytes(data, "big")
    text = "".join(f"{_mirrored(bits >> shift & 15):x}" for shift in range(196, 0, -5))
    parts, at = {}, 1
    for name, size, after in _PARTS:
        parts[name] = text[at : at + size]
        at += size + len(after)
    if not all(digits.isdigit() for digits in parts.values()) or encode(parts) != bytes(data):
        raise InputError("bad-fascn", "the FASC-N fails its parity, separator or check characters")
    return parts


def encode(parts: dict[str, str]) -> bytes:
    text = _START
    for name, size, after in _PARTS:
        digits = parts.get(name, "")
        if len(digits) != size or not all("0" <= digit <= "9" for digit in digits):
            raise InputError("bad-fascn", f"the FASC-N's {name} needs {size} digits")
        text += digits + after
    values = [int(character, 16) for character in text]
    check = bits = 0
    for value in values:
        check ^= value
    for value in values + [check]:
        bits = bits << 5 | _mirrored(value) << 1 | _ODD_PARITY >> value & 1
    return bits.to_bytes(SIZE, "big")


def _mirrored(nibble: int) -> int:
    return (nibble & 1) << 3 | (nibble & 2) << 1 | (nibble & 4) >> 1 | nibble >> 3
