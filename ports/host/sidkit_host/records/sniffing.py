"""A card's bare minutiae, which have no identifier to go by."""

from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.minutiae import Minutia
from sidkit_core.prepare.card import restore, unwrapped
from sidkit_core.records import bit

from ..files.hex_base64 import as_text
from .spans import MAX_TLV_BYTES

CARD_FORMATS = {"normal": bit.NORMAL, "compact": bit.COMPACT}
BIOMETRIC_TAGS = b"\x7f\x2e", b"\x5f\x2e"

_FEWEST = 4  # fewer minutiae cannot be told from any other bytes
_LONGEST_FINGER = 60_000


def bare(data: bytes) -> bytes:
    """Return the minutiae in a biometric data object, or else the data: a minutia may begin so too."""
    if data.startswith(BIOMETRIC_TAGS) and len(data) <= MAX_TLV_BYTES:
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
