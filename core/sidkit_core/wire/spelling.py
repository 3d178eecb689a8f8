"""Bytes that were spelled out in hex or base64. Not every board has binascii."""

_HEX = b"0123456789abcdef"
_HEX_PUNCTUATION = b"\t\r\n ,:;-_$%\"'[]{}()"
_BASE64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"


def from_hex(text: bytes) -> bytes | None:
    """Read `0002`, `00 02`, `00:02`, `{0x00, 0x2}` or `\\x00\\x02`; return None if it is none of them."""
    text = text.lower().replace(b"\\x", b" ").replace(b"0x", b" ")
    for mark in _HEX_PUNCTUATION:
        text = text.replace(bytes([mark]), b" ")
    words = text.split()
    if words and max(len(word) for word in words) <= 2:
        words = [(b"0" + word)[-2:] for word in words]
    return _unpack(b"".join(words), _HEX, 4)


def from_base64(text: bytes) -> bytes | None:
    """Read either alphabet, wrapped or not, padded or not, bare or between BEGIN and END lines."""
    lines = text.split(b"base64,")[-1].split(b"\n")
    text = b"".join(line for line in lines if b"-----BEGIN" not in line and b"-----END" not in line)
    text = b"".join(text.split()).strip(b"\"'").replace(b"-", b"+").replace(b"_", b"/")
    parts = [_unpack(part, _BASE64, 6) for part in text.split(b"=")]
    return None if None in parts else b"".join(part for part in parts if part)


def _unpack(digits: bytes, alphabet: bytes, bits: int) -> bytes | None:
    data = bytearray()
    held = count = 0
    for at in range(len(digits)):
        digit = alphabet.find(digits[at : at + 1])
        if digit < 0:
            return None
        held, count = (held << bits | digit) & 0xFFFF, count + bits
        if count >= 8:
            count -= 8
            data.append(held >> count & 255)
    return bytes(data)
