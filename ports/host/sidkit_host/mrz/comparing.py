"""Sets a zone against the bar code on the same document."""

import re
import unicodedata

from sidkit_core.errors import Notice
from sidkit_core.mrz.zone import Zone
from sidkit_core.records.holder import Holder

from ..holders import countries
from ..holders.names import transliterated

_BAR_CODE_NAME, _BAR_CODE_NUMBER = 20, 9

# Doc 9303-3, section 6: an issuer may drop an accent, or spell it out in one of these ways.
_ALWAYS = {"Æ": "AE", "Œ": "OE", "Þ": "TH", "Ð": "D"}
_SPELT_OUT = {"Ä": "AE", "Å": "AA", "Ö": "OE", "Ø": "OE", "Ü": "UE"}
_SPELLINGS = ({"Ø": "O"}, {"Ø": "OE"}, _SPELT_OUT, _SPELT_OUT | {"Ü": "UXX", "Ñ": "NXX"})


def differences(zone: Zone, holder: Holder) -> list[Notice]:
    """Return a warning for each field in which the two disagree."""
    births = zip(zone.date_of_birth, holder.date_of_birth, strict=True)
    agreements = {
        "name": same_name(zone, holder),
        "document number": same_number(zone, holder),
        "date of birth": all(not part or part % 100 == other % 100 for part, other in births),
        "expiry date": zone.expiry_date == holder.expiry_date,
        "gender": zone.gender == holder.gender,
        "issuing state": _same_country(zone.issuing_state, holder.issuing_authority),
        "nationality": _same_country(zone.nationality, holder.nationality),
    }
    return [
        Notice("zone-differs", f"the {field} differs between the machine-readable zone and the bar code")
        for field, agrees in agreements.items()
        if not agrees
    ]


def same_number(zone: Zone, holder: Holder) -> bool:
    number = zone.document_number.replace(" ", "")
    return "".join(_words(holder.document_number, {})) in (number, number[:_BAR_CODE_NUMBER])


def same_name(zone: Zone, holder: Holder) -> bool:
    """Each spells a name in its own letters, and cuts it to its own room."""
    pairs = (
        (zone.primary_identifier, holder.primary_identifier),
        (zone.secondary_identifier, holder.secondary_identifier),
    )
    return all(
        any(
            _same_words(printed.split(), _words(stored, spelling), zone.truncated, len(stored))
            for spelling in _SPELLINGS
        )
        for printed, stored in pairs
    )


def _same_words(printed: list[str], stored: list[str], truncated: bool, size: int) -> bool:
    full = size >= _BAR_CODE_NAME - 1  # a name that is cut does not end in a space
    if "".join(printed) == "".join(stored) or (full and "".join(printed).startswith("".join(stored))):
        return True
    pairs = zip(printed, stored, strict=False)
    cut = all(whole.startswith(word) or (full and word.startswith(whole)) for word, whole in pairs)
    return truncated and cut and (full or len(printed) <= len(stored))


def _words(text: str, spelling: dict[str, str]) -> list[str]:
    text = (transliterated(text) or text).upper().translate(str.maketrans(_ALWAYS | spelling))
    bare = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.findall("[0-9A-Z]+", bare.replace("'", ""))


def _same_country(code: str, number: int) -> bool:
    """ICAO's own codes have no number, so they are taken to agree with any but another country's."""
    own = countries.code_number("GBR" if code.startswith("GB") else code)
    return own == number if own else countries.find(number) is None
