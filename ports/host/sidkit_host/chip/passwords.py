"""What opens a chip: three values of its zone, or its card access number."""

import hashlib
import re
import unicodedata
from dataclasses import dataclass, field

from sidkit_core.errors import InputError
from sidkit_core.mrz import layout

ZONE, ACCESS_NUMBER = 1, 2  # as PACE numbers them

_MOST_CHARACTERS = 23  # of a TD1's long number


@dataclass(frozen=True)
class Password:
    kind: int
    text: str = field(repr=False)

    @property
    def secret(self) -> bytes:
        return hashlib.sha1(self.text.encode()).digest() if self.kind == ZONE else self.text.encode()

    def refused(self) -> InputError:
        cure = "check the six digits"
        if self.kind == ZONE:
            cure = "check the number (0 or O, 1 or I), the date of birth and the expiry date"
        return InputError("wrong-password", f"the chip works, but does not accept these values; {cure}")


def from_values(number: str, birth: str, expiry: str) -> Password:
    """Take the values as people type them. A date is YYYY-MM-DD, or YYMMDD as in the zone."""
    number = re.sub(r"[\s./-]", "<", _plain(number).strip()).rstrip("<")
    if not (0 < len(number) <= _MOST_CHARACTERS and layout.within(number, layout.ALPHABET)):
        raise InputError("bad-number", "a document's number has only the letters A to Z and digits")
    return Password(ZONE, layout.password(number, _date(birth), _date(expiry)))


def from_access_number(typed: str) -> Password:
    digits = "".join(_plain(typed).split())
    if not re.fullmatch(r"[0-9]{6,12}", digits):
        raise InputError("bad-access-number", "a card access number has six digits")
    return Password(ACCESS_NUMBER, digits)


def _plain(typed: str) -> str:
    """A keyboard may give Arabic, Devanagari or full-width digits."""
    text = unicodedata.normalize("NFKC", typed[:100]).upper()
    return "".join(str(unicodedata.decimal(character, character)) for character in text)


def _date(typed: str) -> str:
    part = r"([0-9<X]{2})"
    found = re.fullmatch(rf"(?:19|20|<<|XX)?{part}([-/. ]?){part}\2{part}", text := _plain(typed).strip())
    # With parts of two digits each, 12.04.88 could be in either order.
    if found and not (found[2] and len(text) == 8):
        year, month, day = found[1], found[3], found[4]
        if all(not value.isdigit() or int(value) <= most for value, most in ((month, 12), (day, 31))):
            return year + month + day
    raise InputError("bad-date", "give a date as YYYY-MM-DD, or as YYMMDD as in the zone")
