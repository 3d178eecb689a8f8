"""Bytes in a text file: hex, a hex viewer's dump, or base64, bare or in XML or JSON."""

import binascii
import re
from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.wire.spelling import from_base64, from_hex

from .text_encodings import unicode_text

MAX_SPELLED = 4_000_000

_TEXT = re.compile(r"[^\0-\x08\x0e-\x1f]*")
_ARMOURED = re.compile(r"-----BEGIN.*?-----END", re.DOTALL)
_MARKUP = re.compile(r"""\s*(?:<|\[?\s*["{])""")
_ESCAPED_SPACE = re.compile(r"\\[rnt]|&#(?:1[03]|x[aAdD]);")
_ESCAPED_DIGITS = {"\\/": "/", "\\u002B": "+", "\\u002b": "+", "\\u003d": "=", "\\u003D": "="}
_VALUE = re.compile(r"""[>"',\[]\s*+([A-Za-z0-9+/_-]{32}[A-Za-z0-9+/_=\s-]*+)(?=[<"'\]])""")
_PLAIN_BASE64 = re.compile(r"[A-Za-z0-9+/\s]*+=?=?\s*+")
_NOT_HEX = re.compile("[g-wyzG-WYZ]")
_MOST_VALUES = 100
_PROSE = re.compile(r"\w \w")
_DUMP_LINE = re.compile(r"\s*(0{4,16}):?((?:[ -]{1,8}(?:[0-9a-fA-F]{2}){1,4}(?=[ -])){4,32})")


def as_text(data: bytes) -> str | None:
    """Return the file's text, if it is text and nothing else."""
    text = unicode_text(data)
    return text if text is not None and _TEXT.fullmatch(text) else None


def unspelled(data: bytes) -> bytes:
    """Return the bytes that a file spells in hex or base64, or the file itself if it does not."""
    text = _spelling(data)
    if text is None:
        return data
    if "-----BEGIN" in text and (armoured := _ARMOURED.match(text, text.index("-----BEGIN"))):
        return from_base64(armoured[0].encode()) or data
    return _decoded(undumped(text) or text) or data


def enclosed(data: bytes) -> list[bytes]:
    """Return the long values in hex or base64 that XML or JSON holds, as vendors' web interfaces answer."""
    text = _spelling(data)
    if text is None or not _MARKUP.match(text):
        return []
    text = _ESCAPED_SPACE.sub("", text)
    for escape, digit in _ESCAPED_DIGITS.items():
        text = text.replace(escape, digit)
    values = dict.fromkeys("".join(value.split()) for value in _VALUE.findall(text)[:_MOST_VALUES])
    return [content for value in values if (content := _decoded(value))]


def undumped(text: str) -> str | None:
    """Return the hex of a dump with offsets, as xxd, hexdump -C, od, certutil and Format-Hex write it."""
    lines = text.expandtabs().splitlines()
    for start, line in enumerate(lines):
        if (first := _DUMP_LINE.match(line + " ")) and len(re.sub(r"[\s-]", "", first[2])) >= 16:
            rows = [row for row in lines[start:] if row.strip()]
            with suppress(ValueError, LookupError):
                return _columns(rows, *first.span(2))
            break
    return None


def _spelling(data: bytes) -> str | None:
    text = as_text(data)
    if text and len(text) > MAX_SPELLED:
        limit = f"hex and base64 are read up to {MAX_SPELLED // 10**6} MB"
        raise InputError("too-large", limit + "; give it as binary")
    return text and text.replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(text: str) -> bytes | None:
    """The core reads every spelling, but takes seconds over an image, so the plain ones are tried first."""
    with suppress(ValueError):
        return bytes.fromhex(text)
    if not _NOT_HEX.search(text) and (data := from_hex(text.encode())):
        return data
    if _PROSE.search(text):
        return None
    if _PLAIN_BASE64.fullmatch(digits := text.rpartition("base64,")[2]):
        with suppress(ValueError):
            return binascii.a2b_base64(digits + "==")
    return from_base64(text.encode())


def _columns(rows: list[str], left: int, right: int) -> str:
    offsets = [row[:left].strip(" :") for row in rows]
    step = len(re.sub(r"[ -]", "", rows[0][left:right])) // 2
    # Plain hex can begin with zeros too, but then its lines do not begin by counting the bytes above them.
    base = {f"{2 * step:x}": 16, f"{2 * step:o}": 8, f"{2 * step}": 10}[offsets[2].lstrip("0").lower()]
    parts: list[str] = []
    for number, row in enumerate(rows):
        if offsets[number] == "*":  # stands for repeats of the line above
            lines = min(int(offsets[number + 1], base) // step, MAX_SPELLED // (right - left))
            parts += parts[-1:] * (lines - len(parts))
        else:
            parts.append(row[left:right])
    return " ".join(parts)
