"""The part of a visit that is about a chip document: what opens the chip, and then what it holds."""

import base64
from collections.abc import Callable
from typing import TYPE_CHECKING

from sidkit_core.errors import InputError, SidkitError
from sidkit_core.mrz.zone import Zone
from sidkit_host import mrz
from sidkit_host.chip import passwords

from . import uploads

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport
    from sidkit_core.chip.files import File
    from sidkit_host.chip.checks import Report

    from .station import Station

OPENING, VALUES, NUMBER, READER = "chip-opening", "chip-values", "chip-number", "chip-reader"
DETAILS, MORE = "chip-details", "chip-more"

Next = tuple[str, str]  # a screen, and the code of its notice

_FIELDS = 7  # the number, and two dates as day, month and year
_LONGEST = 30


class Reading:
    """A chip's report, and its pictures as JPEG in base64. One that cannot be decoded is left out."""

    def __init__(self, report: "Report") -> None:
        self.report = report
        held = report.details.images | ({"face": report.face.image} if report.face else {})
        self.pictures = {name: base64.b64encode(jpeg).decode() for name, jpeg in uploads.jpegs(held).items()}


class ChipVisit:
    """`typed` has what was entered on each screen, so that it can be corrected."""

    def __init__(self, station: "Station", printed: Zone | None = None) -> None:
        self.key: Zone | passwords.Password | None = printed
        self.given_on = OPENING
        self.typed = {VALUES: [""] * _FIELDS, NUMBER: [""]}
        self.reading: Reading | None = None
        self._station = station

    @property
    def zone(self) -> Zone | None:
        """The chip's own, once it has been read."""
        return self.reading.report.zone if self.reading else None

    def allows(self, screen: str) -> bool:
        if self.reading:
            return screen in (DETAILS, MORE)
        opening = screen in (OPENING, VALUES, NUMBER) or (screen == "camera" and self._station.config.camera)
        return opening or (screen == READER and self.key is not None)

    def enter(self, screen: str, text: str) -> Next:
        """Take a screen's fields, one a line. A part of the date of birth that is left empty is unknown."""
        count = len(self.typed[screen])
        fields = [field[:_LONGEST] for field in (text.split("\n", count) + [""] * count)[:count]]
        self.typed[screen], self.key, self.given_on = fields, None, screen
        try:
            if screen == NUMBER:
                self.key = passwords.from_access_number(fields[0])
            else:
                self.key = passwords.from_values(fields[0], _date(fields[1:4], any), _date(fields[4:], all))
        except InputError as error:
            return screen, error.code
        return READER, ""

    def read(
        self, transport: "Transport", progress: "Callable[[File, int, int], None]" = lambda *_: None
    ) -> Reading | SidkitError:
        """This may run on another thread, so it changes nothing. `take` does the rest."""
        from sidkit_host.chip.reading import read_chip

        station = self._station
        assert station.chip_authorities
        try:
            return Reading(read_chip(transport, self.key, station.chip_authorities, station.today, progress))
        except SidkitError as error:
            return uploads.bare(error)

    def take(self, outcome: Reading | SidkitError) -> Next:
        if isinstance(outcome, Reading):
            self.reading = outcome
            return DETAILS, ""
        screens = {"wrong-password": self.given_on, "no-access-number": OPENING}
        return screens.get(outcome.code, READER), outcome.code


def zone_in_scan(station: "Station", scan: bytes) -> Zone | None:
    """Some scanners read the zone as well as bar codes."""
    try:
        return mrz.read_text(scan.decode("latin-1"), station.today).zone
    except InputError:
        return None


def _date(typed: list[str], enough: Callable[[list[str]], bool]) -> str:
    parts = [part.strip() for part in reversed(typed)]
    if not enough(parts) or len(parts[0]) not in (0, 2, 4):
        return ""  # which is refused as no date
    return "".join(part.zfill(2) if part else "<<" for part in parts)
