"""One seafarer's visit: which screen is up, and what each press, file, scan and touch does to it.

Everything personal that the kiosk holds is in this object. The core's Verification decides every verdict.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sidkit_core.base import dates
from sidkit_core.base.dates import Date
from sidkit_core.errors import DeviceError, InputError, SidkitError, UnusableFinger
from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template
from sidkit_core.mrz.zone import Zone
from sidkit_core.records.sid import Sid
from sidkit_core.status.standing import Standing
from sidkit_core.verification import MATCH, NO_MATCH, RETAKE, Verification
from sidkit_host import fingerprints
from sidkit_host.documents import read_document
from sidkit_host.lockouts import pin_matches
from sidkit_host.mrz.comparing import same_number

from . import uploads
from .chip_visit import NUMBER, OPENING, READER, VALUES, ChipVisit, Reading
from .station import Station

if TYPE_CHECKING:
    from sidkit_core.match.comparison import Probe

Capture = bytes | GreyImage | Template | InputError

_NOTICES = {MATCH: "", NO_MATCH: "no-match", RETAKE: "too-small"}
_NOT_YET = ("no-barcode", "barcode-damaged", "no-zone", "unreadable-zone", "bad-check-digit")
_SOON_DAYS = 90

log = logging.getLogger(__name__)


def _now() -> int:
    return int(time.monotonic())


def _probe(capture: Capture, profile: str) -> "Probe | str":
    """Return what to compare, or else the code of the advice for a retake."""
    try:
        if isinstance(capture, InputError):
            raise capture
        return fingerprints.probe(capture, profile)
    except UnusableFinger as error:
        return error.code


class Visit:
    """`notice` is the code of what the screen has to say: an error's, or one of the kiosk's own."""

    screen: str
    verification: Verification | None
    chip: ChipVisit | None
    standing: Standing | None
    _behind_languages: str

    def __init__(self, station: Station) -> None:
        self.station = station
        self.language = station.config.languages[0]
        self.number = 0  # tells a document from the next without holding on to it
        self._wipe("welcome")

    @property
    def document(self) -> Sid | None:
        return self.verification.document if self.verification else None

    @property
    def personal(self) -> bool:
        return bool(self.verification or self.chip)

    @property
    def chip_wanted(self) -> ChipVisit | None:
        """After a failure the chip is left alone, until the seafarer asks for another try."""
        return self.chip if self.screen == READER and not self.notice else None

    @property
    def untouched(self) -> bool:
        return self.screen == "welcome" and not self.notice

    @property
    def wanted(self) -> tuple[int, int] | None:
        """Which slot of which document the screen asks for, if it asks."""
        verification = self.verification  # read once: the devices ask from another thread
        slot = verification.slot if verification else None
        return (self.number, slot) if slot is not None and self.screen == "check" else None

    @property
    def takes_finger_files(self) -> bool:
        """Where there is a sensor, only a live finger counts."""
        return self.station.config.files and not self.station.config.sensor

    @property
    def expiry(self) -> Date:
        holder = self.document.holder if self.document else self.chip and self.chip.zone
        assert holder and self.standing
        return self.standing.extended_to or holder.expiry_date

    @property
    def expires_soon(self) -> bool:
        return dates.to_days(self.expiry) - dates.to_days(self.station.today) <= _SOON_DAYS

    @property
    def pin_wait(self) -> int:
        return self.station.lockout.pin_wait(_now())

    def shows(self, scan: Sid | Zone | InputError) -> bool:
        """Say whether a scan is of the document on the screen, which may have both a bar code and a zone."""
        if isinstance(scan, Zone) and self.document:
            return same_number(scan, self.document.holder)
        return scan == (self.chip.key if self.chip else self.document)

    def press(self, message: str) -> None:
        """Do what a button says. One that is not on this screen does nothing."""
        demo, verification, wanted = self.station.demo, self.verification, self.wanted
        chip, demo_chip = self.chip, demo and demo.chip
        match message.split(" ", 1):
            case ["finish"]:
                self.finish()
            case ["language", code] if code in self.station.config.languages:
                self.language = code
                self._show(self._behind_languages if self.screen == "languages" else "document")
            case ["show", screen]:
                self._show(screen)
            case ["report", "too-large"]:
                self.notice = "too-large"
            case ["report", "no-camera"] if self.screen == "camera" and chip:
                self.screen, self.notice = OPENING, "no-camera"
            case ["report", "no-camera"] if self.screen == "camera":
                self._wipe("document", "no-camera")
            case ["specimen", "document"] if demo:
                self._read(demo.document)
            case ["specimen", "holder"] if demo and verification and verification.finger:
                self.touch(demo.holder.get(verification.finger.position, demo.stranger))
            case ["specimen", "stranger"] if demo:
                self.touch(demo.stranger)
            case ["specimen", "zone"] if demo_chip and self.screen == OPENING:
                self.scan(demo_chip.zone)
            case ["lay", name] if demo_chip and name in demo_chip.chips and chip and self.chip_wanted:
                self.take_chip(chip.read(demo_chip.chips[name]()))
            case ["enter", typed] if chip and self.screen in (VALUES, NUMBER):
                self.screen, self.notice = chip.enter(self.screen, typed)
            case ["skip"] if verification and wanted:
                self._skip(verification)
            case ["unlock", typed] if verification and self.screen == "officer":
                self._unlock(verification, typed)

    def examine(self, data: bytes) -> Callable[[], None]:
        """Take a file or a camera's frame, as whatever the screen asks for.

        This is the slow part, which changes nothing. It returns the rest, which lapses if it is outdated.
        """
        verification, before = self.verification, (self.number, self.screen, self.wanted)
        from_file = self.screen in ("welcome", "document", OPENING) and self.station.config.files
        frame = self.screen == "camera"
        found: Sid | Zone | Probe | SidkitError
        try:
            if (frame or from_file) and self.chip:
                found = uploads.zone(data, self.station.today, frame)
            elif from_file and self.station.chip_authorities:
                found = uploads.either(data, self.station.today)
            elif frame or from_file:
                found = uploads.document(data, frame)
            elif verification and self.wanted and self.takes_finger_files:
                found = uploads.probe(data, verification.document.profile)
            else:
                return lambda: None
        except SidkitError as error:
            found = uploads.bare(error)
        return lambda: self._take(found) if before == (self.number, self.screen, self.wanted) else None

    def scan(self, document: Sid | Zone | InputError) -> None:
        """Begin again with another document, even if it could not be read."""
        if isinstance(document, InputError):
            return self._wipe("document", document.code)
        if isinstance(document, Zone):
            return self._begin_chip(document)
        self._wipe("details")
        try:
            self.standing = self.station.status_lists.look_up(document, self.station.today)
            self.verification = self._verification(document, self.standing.status)
        except SidkitError as error:
            self.break_off(error.message)

    def touch(self, capture: Capture) -> None:
        """Check a capture against the finger that is asked for."""
        if self.verification and self.wanted:
            with self._errors_shown():
                self._present(_probe(capture, self.verification.document.profile), isinstance(capture, bytes))

    def take_chip(self, outcome: Reading | SidkitError) -> None:
        assert self.chip
        self.screen, self.notice = self.chip.take(outcome)
        if zone := self.chip.zone:
            try:
                self.standing = self.station.status_lists.look_up(zone, self.station.today)
            except SidkitError as error:
                self.break_off(error.message)

    def finish(self) -> None:
        self.language = self.station.config.languages[0]
        self._wipe("welcome", "erased" if self.personal else "")

    def break_off(self, reason: str) -> None:
        """End the visit because the kiosk is at fault. The reason is logged, so it holds nothing personal."""
        log.error("%s", reason)
        self._wipe("document", "fault")

    def _wipe(self, screen: str, notice: str = "") -> None:
        self.screen = screen
        self.notice = notice
        self.verification = self.chip = self.standing = None
        self.from_file = False
        self._behind_languages = "document"
        self.number += 1

    def _begin_chip(self, zone: Zone | None = None) -> None:
        self._wipe(READER if zone else OPENING)
        self.chip = ChipVisit(self.station, zone)

    def _show(self, screen: str) -> None:
        if screen == OPENING and self.screen == "document" and self.station.chip_authorities:
            return self._begin_chip()
        if screen == "document" and self.screen == OPENING:
            return self._wipe("document")
        if self.verification:
            allowed = screen in ("details", "fingers", "bytes", "check")
            allowed |= screen == "officer" and self.verification.releasable
        elif self.chip:
            allowed = self.chip.allows(screen)
        else:
            allowed = screen == "document" or (screen == "camera" and self.station.config.camera)
        if screen == "languages" and self.screen not in ("welcome", "languages"):
            self._behind_languages, allowed = self.screen, True
        if allowed:
            self.screen, self.notice = screen, ""

    def _take(self, found: "Sid | Zone | Probe | SidkitError") -> None:
        with self._errors_shown():
            if isinstance(found, Sid | Zone) or (
                isinstance(found, InputError) and self.screen in ("welcome", "document")
            ):
                self.scan(found)
            elif isinstance(found, UnusableFinger):
                self._present(found.code, from_file=True)
            elif not isinstance(found, SidkitError):
                self._present(found, from_file=True)
            # Until the card is in view and in focus, a frame is bound to look empty or damaged.
            elif found.code not in _NOT_YET or self.screen != "camera":
                raise found

    def _present(self, probe: "Probe | str", from_file: bool) -> None:
        verification, wanted = self.verification, self.wanted
        assert verification
        self._catch_up(verification)
        if self.wanted != wanted:
            return
        self.from_file = from_file
        if isinstance(probe, str):
            verification.retake()
            notice = probe
        else:
            notice = _NOTICES[verification.present(probe)]
        self.notice = notice if self.wanted == wanted else "other-finger"

    def _read(self, data: bytes) -> None:
        try:
            self.scan(read_document(data))
        except InputError as error:
            self.scan(error)

    def _verification(self, document: Sid, status: str) -> Verification:
        self.station.reread_lockout()
        config = self.station.config
        return self.station.lockout.verification(document, status, round(1 / config.fmr), config.any_rotation)

    def _catch_up(self, verification: Verification) -> None:
        """Another window may have spent tries on the same document."""
        self.station.reread_lockout()
        verification.failures = self.station.lockout.failures(verification.document, verification.status)

    def _skip(self, verification: Verification) -> None:
        with self._errors_shown():
            self.notice = ""
            self._catch_up(verification)
            if verification.finger:
                verification.skip()

    def _unlock(self, verification: Verification, typed: str) -> None:
        pin_hash = self.station.pin_hash
        if not (pin_hash and typed):
            return
        with self._errors_shown():
            self.station.reread_lockout()
            if self.station.lockout.release(verification, lambda: pin_matches(typed, pin_hash), _now()):
                self.verification = self._verification(verification.document, verification.status)
                self.screen, self.notice = "check", "unlocked"
            else:
                self.notice = "wrong-pin"

    @contextmanager
    def _errors_shown(self) -> Iterator[None]:
        try:
            yield
        except SidkitError as error:
            self.notice = error.code
            if isinstance(error, DeviceError) or error.code == "cannot-write":
                self.break_off(error.message)
