"""What has no identifier to go by: bytes spelled as text, and a card's bare minutiae."""

import re
from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.minutiae import Minutia
from sidkit_core.prepare.card import restore, unwrapped
from sidkit_core.records import bit
from sidkit_core.wire.spelling import from_base64, from_hex

from ..texts import unicode_text

MAX_SPELLED = 4_000_000
CARD_FORMATS = {"normal": bit.NORMAL, "compact": bit.COMPACT}
BIOMETRIC_TAGS = b"\x7f\x2e", b"\x5f\x2e"

_FEWEST = 4  # fewer minutiae cannot be told from any other bytes
_LONGEST_FINGER = 60_000
_TEXT = re.compile(r"[^\0-\x08\x0e-\x1f]*")
_ARMOURED = re.compile(r"-----BEGIN.*?-----END", re.DOTALL)
_PROSE = re.compile(r"\w \w")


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
    text = text.replace("\xa0", " ").replace("\r", "\n")
    if "-----BEGIN" in text and (armoured := _ARMOURED.match(text, text.index("-----BEGIN"))):
        return from_base64(armoured[0].encode()) or data
    return from_hex(text.encode()) or (not _PROSE.search(text) and from_base64(text.encode())) or data


def bare(data: bytes) -> bytes:
    """Return the minutiae in a biometric data object, or else the data: a minutia may begin so too."""
    if data.startswith(BIOMETRIC_TAGS):
        with suppress(InputError):
            return bytes(unwrapped(data))
    return data


def card_minutiae(data: bytes, name: str) -> list[Minutia]:
    return restore(data, bit.Bit(format_type=CARD_FORMATS[name])).minutiae


def card_readings(data: bytes) -> dict[str, list[Minutia]]:
    """Return the minutiae in each card format that these bytes could be, the likelier first."""
    readings = {}
    for name in CARD_FORMATS:
        with suppress(InputError):
            if _plausible(minutiae := card_minutiae(data, name)) and as_text(data) is None:
                readings[name] = minutiae
    return readings


def _plausible(minutiae: list[Minutia]) -> bool:
    places = {(minutia.x, minutia.y) for minutia in minutiae}
    spread = len(minutiae) >= _FEWEST and len(places) > len(minutiae) * 3 // 4
    return spread and max(map(max, places)) < _LONGEST_FINGER
