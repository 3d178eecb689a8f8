"""The holder's details, and the fields of Annex A that they are stored in."""

from ..base.dates import Date
from ..base.value import Value
from ..errors import InputError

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


def fault(name: str, what: str) -> InputError:
    return InputError("bad-field", f"the {name.replace('_', ' ')} {what}")
