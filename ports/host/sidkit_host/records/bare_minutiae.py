"""A card's bare minutiae, which have no identifier to go by."""

from contextlib import suppress

from sidkit_core.errors import InputError
from sidkit_core.minutiae import Minutia
from sidkit_core.prepare.card import restore, unwrapped
from sidkit_core.records import bit

from .spans import BIOMETRIC_TAGS, MAX_TLV_BYTES

CARD_FORMATS = {"normal": bit.NORMAL, "compact": bit.COMPACT}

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
            if _plausible(minutiae := card_minutiae(data, name)) and not _is_mostly_text(data):
                readings[name] = minutiae
    return readings


def only_reading(data: bytes) -> list[Minutia]:
    """Return what a file that was identified as a card's minutiae holds, unless it reads in two formats."""
    first, *others = card_readings(bare(data)).values()
    if others:
        cure = "name the format with `sidkit convert --from`"
        raise InputError("ambiguous", "these bytes read as both normal and compact minutiae; " + cure)
    return first


def _is_mostly_text(data: bytes) -> bool:
    """As other bar codes are, which have a few control characters between their fields."""
    return sum(0x20 <= byte < 0x7F or byte in b"\t\r\n" for byte in data) >= 0.95 * len(data)


def _plausible(minutiae: list[Minutia]) -> bool:
    places = {(minutia.x, minutia.y) for minutia in minutiae}
    spread = len(minutiae) >= _FEWEST and len(places) > len(minutiae) * 3 // 4
    return spread and max(map(max, places)) < _LONGEST_FINGER
