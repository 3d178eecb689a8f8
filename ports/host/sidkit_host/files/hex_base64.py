"""Bytes in a text file: hex, a hex viewer's dump, or base64."""

import re
from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.wire.spelling import from_base64, from_hex

from .text_encodings import unicode_text

MAX_SPELLED = 4_000_000

_TEXT = re.compile(r"[^\0-\x08\x0e-\x1f]*")
_ARMOURED = re.compile(r"-----BEGIN.*?-----END", re.DOTALL)
_PROSE = re.compile(r"\w \w")
_DUMP_LINE = re.compile(r"\s*(0{4,16}):?((?:[ -]{1,8}(?:[0-9a-fA-F]{2}){1,4}(?=[ -])){4,32})")


def as_text(data: bytes) -> str | None:
    """Return the file's text, if it is text and nothing else."""
    text = unicode_text(data)
    return text if text is not None and _TEXT.fullmatch(text) else None


def unspelled(data: bytes) -> bytes:
    """Return the bytes that a file spells in hex or base64, or the file itself if it does not."""
    text = as_text(data)
    if text is None:
        return data
    if len(text) > MAX_SPELLED:
        raise InputError(
            "too-large", f"hex and base64 are read up to {MAX_SPELLED // 10**6} MB; give it as binary"
        )
    text = text.replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")
    if "-----BEGIN" in text and (armoured := _ARMOURED.match(text, text.index("-----BEGIN"))):
        return from_base64(armoured[0].encode()) or data
    text = undumped(text) or text
    return from_hex(text.encode()) or (not _PROSE.search(text) and from_base64(text.encode())) or data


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
