"""The optional details of a holder and a document: DG5, DG7, DG11 and DG12 (ICAO Doc 9303-10, 4.7)."""

from .. import tlv
from ..base import dates
from ..base.dates import Date
from ..base.reader import Bytes
from ..base.value import Value
from ..errors import InputError, Notice
from .files import GROUPS, File, content

DETAILED = (GROUPS[5], GROUPS[7], GROUPS[11], GROUPS[12])
MAX_ELEMENTS = 128

_NAME, _WORDS, _LIST, _DATE, _MOMENT, _IMAGE = range(6)
_TAG_LIST, _SEVERAL = 0x5C, 0xA0
ELEMENTS = (
    (0x5F0E, "full_name", _NAME),
    (0x5F0F, "other_names", _NAME),
    (0x5F10, "personal_number", _WORDS),
    (0x5F2B, "date_of_birth", _DATE),
    (0x5F11, "place_of_birth", _LIST),
    (0x5F42, "address", _LIST),
    (0x5F12, "telephone", _WORDS),
    (0x5F13, "profession", _WORDS),
    (0x5F14, "title", _WORDS),
    (0x5F15, "personal_summary", _WORDS),
    (0x5F16, "proof_of_citizenship", _IMAGE),
    (0x5F17, "other_documents", _LIST),
    (0x5F18, "custody", _WORDS),
    (0x5F19, "issued_by", _WORDS),
    (0x5F26, "issue_date", _DATE),
    (0x5F1A, "other_persons", _NAME),
    (0x5F1B, "endorsements", _WORDS),
    (0x5F1C, "tax_and_exit", _WORDS),
    (0x5F1D, "front", _IMAGE),
    (0x5F1E, "rear", _IMAGE),
    (0x5F55, "personalised", _MOMENT),
    (0x5F56, "personalised_by", _WORDS),
    (0x5F40, "portrait", _IMAGE),
    (0x5F43, "signature", _IMAGE),
)


class Details(Value):
    """By the names in ELEMENTS. Several names are parted by semicolons. An unknown part of a date is 0."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.dates: dict[str, Date] = {}
        self.images: dict[str, bytes] = {}
        self.warnings: list[Notice] = []

    def read(self, data: Bytes, file: File) -> "Details":
        """Add what a group holds. Its tag list is not needed, and issuers fill it in different ways."""
        known = {tag: (name, kind) for tag, name, kind in ELEMENTS}
        count = 0
        for outer, inside in tlv.read(content(data, file)):
            for tag, value in tlv.read(inside) if outer == _SEVERAL else [(outer, inside)]:
                count += 1
                if count > MAX_ELEMENTS:
                    raise InputError("too-large", f"{file.name} is over the limit of {MAX_ELEMENTS} elements")
                if tag in known and len(value):
                    self._add(known[tag][0], known[tag][1], bytes(value))
        return self

    def _add(self, name: str, kind: int, value: bytes) -> None:
        try:
            if kind == _IMAGE:
                self.images.setdefault(name, value)
            elif kind == _DATE:
                self.dates[name] = _date(_digits(value, 8))
            else:
                text = _moment(_digits(value, 14)) if kind == _MOMENT else _tidied(value.decode(), kind)
                if text:
                    self.texts[name] = self.texts[name] + "; " + text if name in self.texts else text
        except (ValueError, InputError):  # one odd element must not hide the others
            words = name.replace("_", " ")
            self.warnings.append(Notice("bad-element", f"the chip's element for {words} cannot be read"))


def encode(file: File, texts: dict[str, str]) -> bytes:
    """Return a group of single elements, each spelt as the chip is to hold it."""
    held = [(tag, texts[name].encode()) for tag, name, _ in ELEMENTS if name in texts]
    tags = tlv.encode(_TAG_LIST, *[tlv.shortest(tag) for tag, _ in held])
    return tlv.encode(file.tag, tags, *[tlv.encode(tag, value) for tag, value in held])


def _tidied(text: str, kind: int) -> str:
    parts = text.replace("\0", " ").split("<<" if kind == _NAME else "<")
    words = [" ".join(part.replace("<", " ").split()) for part in parts]
    return (" " if kind == _WORDS else ", ").join(part for part in words if part)


def _digits(value: bytes, count: int) -> str:
    """Digits come as text, or two to a byte (4.7.12)."""
    digits = "".join(f"{byte:02x}" for byte in value) if 2 * len(value) == count else value.decode()
    if len(digits) != count or not digits.encode().isdigit():
        raise ValueError
    return digits


def _date(digits: str) -> Date:
    year, month, day = int(digits[:4]), int(digits[4:6]), int(digits[6:8])
    dates.to_days((year or 2000, month or 1, day or 1))
    return year, month, day


def _moment(digits: str) -> str:
    return f"{dates.iso(_date(digits))} {digits[8:10]}:{digits[10:12]}:{digits[12:]}"
