"""The 120 bytes of text and dates that end a payload (SID-0002 and SID-0001, Annex A)."""

from ..base import dates, latin9
from ..base.dates import Date
from ..base.reader import Bytes, Reader
from ..base.value import Value
from ..errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

COUNTRY, TEXT, DATE, GENDER = "country", "text", "date", "gender"
FIELDS = (
    ("issuing_authority", 2, COUNTRY),
    ("document_number", 9, TEXT),
    ("personal_number", 14, TEXT),
    ("expiry_date", 4, DATE),
    ("primary_identifier", 20, TEXT),
    ("secondary_identifier", 20, TEXT),
    ("nationality", 2, COUNTRY),
    ("place_of_birth", 20, TEXT),
    ("date_of_birth", 4, DATE),
    ("gender", 1, GENDER),
    ("issue_date", 4, DATE),
    ("place_of_issue", 20, TEXT),
)
SIZE = 120
GENDERS = ("m", "f", "x")

_DAY = 86_400
_WRAP = 1 << 32


class Holder(Value):
    """Countries are ISO 3166-1 numbers. The primary identifier is the family name."""

    def __init__(
        self,
        *,
        issuing_authority: int,
        document_number: str,
        personal_number: str,
        expiry_date: Date,
        primary_identifier: str,
        secondary_identifier: str,
        nationality: int,
        place_of_birth: str,
        date_of_birth: Date,
        gender: str,
        issue_date: Date,
        place_of_issue: str,
    ) -> None:
        self.issuing_authority = issuing_authority
        self.document_number = document_number
        self.personal_number = personal_number
        self.expiry_date = expiry_date
        self.primary_identifier = primary_identifier
        self.secondary_identifier = secondary_identifier
        self.nationality = nationality
        self.place_of_birth = place_of_birth
        self.date_of_birth = date_of_birth
        self.gender = gender
        self.issue_date = issue_date
        self.place_of_issue = place_of_issue

    @property
    def document_id(self) -> str:
        """The document's unique identifier, as in `608/X00000001`."""
        return f"{self.issuing_authority:03d}/{self.document_number}"


def decode(data: Bytes) -> Holder:
    reader = Reader(data, "holder's details")
    fields: dict[str, Any] = {}
    for name, size, kind in FIELDS:
        if kind in (TEXT, GENDER):
            fields[name] = _decode_text(name, bytes(reader.take(size)))
        else:
            fields[name] = reader.uint(size)
    # Seconds are unsigned, so a birth before 1970 shows as one after the day of issue.
    if (
        fields["date_of_birth"] >= _WRAP // 2
        and fields["date_of_birth"] // _DAY > fields["issue_date"] // _DAY
    ):
        fields["date_of_birth"] -= _WRAP
    for name in ("expiry_date", "date_of_birth", "issue_date"):
        fields[name] = dates.from_days(fields[name] // _DAY)
    fields["gender"] = fields["gender"].lower()
    holder = Holder(**fields)
    _check(holder)
    return holder


def encode(holder: Holder) -> bytes:
    _check(holder)
    if not holder.primary_identifier.strip():
        raise _fault("primary_identifier", "is empty; a person's only name goes there")
    data = b""
    for name, size, kind in FIELDS:
        value = getattr(holder, name)
        if kind == COUNTRY:
            data += value.to_bytes(size, "big")
        elif kind == DATE:
            data += _encode_date(name, value)
        else:
            data += _encode_text(name, value, size)
    if decode(data).date_of_birth != holder.date_of_birth:
        raise _fault("date_of_birth", "is too long before the issue date to be stored")
    return data


def _check(holder: Holder) -> None:
    for name in ("issuing_authority", "nationality"):
        if not 0 <= getattr(holder, name) <= 999:
            raise _fault(name, "is not a three-digit country code")
    if not holder.document_number.strip():
        raise _fault("document_number", "is empty")
    if not (holder.primary_identifier + holder.secondary_identifier).strip():
        raise _fault("primary_identifier", "is empty")
    if holder.gender not in GENDERS:
        raise _fault("gender", "is not m, f or x")
    if holder.date_of_birth > holder.issue_date:
        raise _fault("date_of_birth", "is after the issue date")
    if holder.expiry_date < holder.issue_date:
        raise _fault("expiry_date", "is before the issue date")


def _decode_text(name: str, field: bytes) -> str:
    text = field.rstrip(b"\0").rstrip(b" ")  # some writers pad with spaces
    if latin9.has_control(text):
        raise _fault(name, "has a control character or broken padding")
    return latin9.decode(text)


def _encode_text(name: str, text: str, size: int) -> bytes:
    data = latin9.encode(text)
    if data is None or latin9.has_control(data):
        raise _fault(name, "has a character that ISO 8859-15 cannot print")
    if len(data) > size:
        raise _fault(name, f"has {len(data)} characters, and there is room for {size}")
    return data + bytes(size - len(data))


def _encode_date(name: str, date: Date) -> bytes:
    seconds = dates.to_days(date) * _DAY
    if not (-_WRAP // 2 if name == "date_of_birth" else 0) <= seconds < _WRAP:
        raise _fault(name, "is outside the years that can be stored")
    return (seconds % _WRAP).to_bytes(4, "big")


def _fault(name: str, what: str) -> InputError:
    return InputError("bad-field", f"the {name.replace('_', ' ')} {what}")
