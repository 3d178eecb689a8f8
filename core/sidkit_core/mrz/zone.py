"""The machine-readable zone of a card or a booklet, which is also what a chip's DG1 holds."""

from ..base import dates
from ..base.dates import Date
from ..base.value import Value
from ..errors import InputError, Notice
from ..records.sid import DATE_UNKNOWN, EXPIRED, VALID
from .layout import (
    ALPHABET,
    CHECK,
    DIGITS,
    FILLER,
    LAYOUTS,
    LETTERS,
    TD3,
    Layout,
    check_digit,
    password,
    within,
)

PROFILE = "ICAO-9303"
SID_CODES = ("IS", "PK")
FIRST_EXPIRY_YEAR = 1980  # no document had a zone before then

_LONGEST_PREFIX = 4


class Zone(Value):
    """A zone whose check digits hold. They do not cover the names, the code, the countries or the gender.

    Countries are ICAO's letters. An unknown part of the date of birth is 0. `truncated` means that the name
    fills its field, and so may be cut short. `password` is what the chip's access keys come from.
    """

    def __init__(self, text: str, today: Date | None = None) -> None:
        layout = _layout(text)

        def field(name: str) -> str:
            return layout.field(text, name)

        self.text = text
        self.format = layout.name
        self.lines = layout.lines(text)
        self.warnings: list[Notice] = []
        number, optional = _number(layout, text)
        for name, words in (("birth", "date of birth"), ("expiry", "expiry date")):
            _check(words, field(name), field(name + CHECK))
        if layout is TD3 and (optional + field("optional_check")).strip(FILLER):
            _check("personal number", optional, field("optional_check"))
        _check("whole zone", layout.composite(text), field("composite"))

        self.document_code = _words(field("code"))
        self.issuing_state = _letters("issuing state", field("state"))
        self.document_number = _words(number)
        self.expiry_date = _expiry(field("expiry"))
        self.date_of_birth = _birth(field("birth"), min(self.expiry_date, today or self.expiry_date))
        self.nationality = _letters("nationality", field("nationality"))
        self.gender = _gender(field("sex"))
        self.optional_data = _words(optional + FILLER + field("more"))
        self.personal_number = self.optional_data if layout is TD3 else ""
        primary, _, secondary = field("name").partition(FILLER * 2)
        self.primary_identifier, self.secondary_identifier = _words(primary), _words(secondary)
        self.truncated = field("name")[-1] != FILLER
        self.password = password(number, field("birth"), field("expiry"))
        if not (self.document_number and self.issuing_state and field("name").strip(FILLER)):
            raise InputError("bad-field", "the zone lacks its number, its issuing state or its name")
        if self.document_code not in SID_CODES:
            self.warnings.append(Notice("other-document", "the document code is not that of a SID, IS or PK"))
        if self.truncated:
            self.warnings.append(Notice("name-truncated", "the name fills the zone, and may be cut short"))

    @property
    def document_id(self) -> str:
        """The document's unique identifier, as in `PHL/X00000001`."""
        return self.issuing_state + "/" + self.document_number

    def status(self, today: Date | None) -> str:
        """Say whether the document is in force. The day of expiry counts as valid."""
        if today is None:
            return DATE_UNKNOWN
        return EXPIRED if today > self.expiry_date else VALID


def decode(text: str | bytes, today: Date | None = None) -> Zone:
    """Read exactly one zone, with or without line ends. `today` settles the century of the birth."""
    if len(text) > 256 or not (isinstance(text, str) or max(text or b" ") < 128):
        raise _no_zone()
    return Zone("".join((text if isinstance(text, str) else text.decode()).split()), today)


def from_scan(scan: bytes, today: Date | None = None) -> Zone:
    """Read the zone in what a scanner sent, with its line ends, its framing and a short prefix."""
    text = "".join(chr(byte) for byte in scan[:256] if chr(byte) in ALPHABET)
    for layout in LAYOUTS:
        start = len(text) - layout.size
        # A prefix can make a booklet's 88 characters as many as a card's 90, which never begin with P.
        if 0 <= start <= _LONGEST_PREFIX and text[start] in ("PV" if layout is TD3 else "ACIV"):
            return Zone(text[start:], today)
    raise _no_zone()


def _layout(text: str) -> Layout:
    for layout in LAYOUTS:
        if len(text) == layout.size and within(text, ALPHABET) and text[0] in LETTERS:
            if text[0] == "V":
                raise InputError("not-a-zone", "this is the zone of a visa, not of an identity document")
            return layout
    raise _no_zone()


def _number(layout: Layout, text: str) -> tuple[str, str]:
    """Return the number and the optional data, where a long number goes on (Doc 9303-5, 4.2.2, note j)."""
    number, digit = layout.field(text, "number"), layout.field(text, "number_check")
    optional = layout.field(text, "optional")
    rest, _, after = optional.partition(FILLER)
    if digit != FILLER or layout is TD3 or len(rest) < 2:
        _check("document number", number, digit)
        return number, optional
    if check_digit(number + FILLER + rest[:-1]) != rest[-1]:  # some issuers count the filler
        _check("document number", number + rest[:-1], rest[-1])
    return number + rest[:-1], after


def _check(what: str, text: str, digit: str) -> None:
    if check_digit(text) != digit:
        raise InputError("bad-check-digit", f"the check digit of the {what} is wrong; read the zone again")


def _expiry(text: str) -> Date:
    if within(text, DIGITS):
        date = FIRST_EXPIRY_YEAR + (int(text[:2]) - FIRST_EXPIRY_YEAR) % 100, int(text[2:4]), int(text[4:])
        dates.to_days(date)
        return date
    raise InputError("bad-date", "the zone's expiry date is not six digits")


def _birth(text: str, latest: Date) -> Date:
    """An unknown part is fillers (Doc 9303-3, 4.8). Some issuers write XX, or 00 for a month or a day."""
    parts = [text[start : start + 2] for start in (0, 2, 4)]
    if not all(within(part, DIGITS) or part in ("<<", "XX") for part in parts):
        raise InputError("bad-date", "the zone's date of birth is not made of digits")
    year, month, day = (int(part) if part[0] in DIGITS else 0 for part in parts)
    if parts[0][0] in DIGITS:
        year = latest[0] - (latest[0] - year) % 100
        year -= 100 * ((year, month, day) > latest)
    dates.to_days((year or 2000, month or 1, day or 1))
    return year, month, day


def _gender(letter: str) -> str:
    if letter not in "MFX<":
        raise InputError("bad-field", "the zone's sex is not M, F or <")
    return letter.replace(FILLER, "X").lower()


def _letters(what: str, text: str) -> str:
    if not within(text, LETTERS + FILLER):
        raise InputError("bad-field", f"the zone's {what} is not made of letters")
    return _words(text)


def _words(text: str) -> str:
    return " ".join(text.replace(FILLER, " ").split())


def _no_zone() -> InputError:
    return InputError("not-a-zone", "a machine-readable zone has 3 lines of 30 characters, or 2 of 36 or 44")
