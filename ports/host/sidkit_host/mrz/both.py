"""A file that may show a bar code, a zone, or both."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice
from sidkit_core.mrz.zone import Zone
from sidkit_core.records.sid import Sid
from sidkit_core.status.standing import Standing

from ..documents import read_with_wear
from . import read
from .comparing import differences, same_name
from .reading import Reading

if TYPE_CHECKING:
    from ..barcode.symbol import Condition

_ABSENT = ("no-barcode", "not-a-sid", "not-a-picture", "no-zone")


@dataclass(frozen=True)
class Found:
    """`notices` are of what differs between the two, or of the one that was seen and could not be read."""

    bar_code: Sid | None
    condition: "Condition | None" = None
    reading: Reading | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def document(self) -> Sid | Zone:
        """The bar code leads, as it holds more and has error correction."""
        if self.bar_code:
            return self.bar_code
        assert self.reading
        return self.reading.zone

    def name_confirmed(self, standing: Standing) -> bool:
        """No check digit covers a zone's name. The bar code can vouch for it, or else the issuer's list."""
        if self.bar_code and self.reading:
            return same_name(self.reading.zone, self.bar_code.holder)
        return standing.as_issued


def read_both(data: bytes, today: Date | None, decoder: str = "auto", measure: bool = False) -> Found:
    """Return at least one of the two, or raise the error that says most."""
    bar_code = condition = reading = None
    failures = []
    try:
        reading = read(data, today)
    except InputError as error:
        failures.append(error)
    # Most documents with a zone have no bar code, and the full search for one takes longer than the zone.
    for quick in (True, False) if reading else (False,):
        try:
            bar_code, condition = read_with_wear(data, decoder, measure, quick)
            break
        except InputError as error:
            if not quick:
                failures.append(error)
            elif error.code in _ABSENT:
                break
    if bar_code and reading:
        return Found(bar_code, condition, reading, differences(reading.zone, bar_code.holder))
    seen = [error for error in failures if error.code not in _ABSENT]
    for failure in seen or failures:
        if failure.code == "two-documents" or not (bar_code or reading):
            raise failure
    if reading and not reading.from_picture:
        seen = []  # the text of a zone is no damaged payload
    return Found(bar_code, condition, reading, [Notice(error.code, error.message) for error in seen])
