"""ISO 8859-15, for which MicroPython has no codec: Latin-1 with eight letters changed."""

from .reader import Bytes

_BYTES = b"\xa4\xa6\xa8\xb4\xb8\xbc\xbd\xbe"
_LETTERS = "€ŠšŽžŒœŸ"


def decode(data: Bytes) -> str:
    places = [(byte, _BYTES.find(bytes([byte]))) for byte in data]
    return "".join(chr(byte) if place < 0 else _LETTERS[place] for byte, place in places)


def encode(text: str) -> bytes | None:
    """Return the bytes, or None if the text has a character that the set lacks."""
    data = bytes(
        _BYTES[_LETTERS.index(letter)] if letter in _LETTERS else ord(letter) & 255 for letter in text
    )
    return data if decode(data) == text else None


def has_control(data: Bytes) -> bool:
    return any(byte < 0x20 or 0x7F <= byte < 0xA0 for byte in data)
