"""Checks a live finger against a PIV card: with our matcher (off-card) or the card's own (on-card)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from sidkit_core import finger
from sidkit_core.errors import InputError, UnusableFinger
from sidkit_core.match.comparison import check_probe, compare
from sidkit_core.minutiae import Template
from sidkit_core.records import minutiae_record
from sidkit_core.verification import RETAKES, TRIES
from sidkit_host import fingerprints
from sidkit_host.devices import open_sensor
from sidkit_host.files.disk import read_file
from sidkit_host.fingerprints import Reading
from sidkit_host.fingerprints.file_formats import read_fingers
from sidkit_host.piv import objects
from sidkit_host.piv.checks import VALID, Examination
from sidkit_host.piv.terminal import PivCard

from ... import describe, output
from ...reading_options import placed, reading_from
from ...waiting import touched
from .describe import fault

_FOR_NOW = 255  # the quality of an empty view whose finger is only temporarily unusable (4.4.2, note 6)
_CLOSED = ("blocked", "last-try")


@dataclass
class Attempt:
    """The fingers to ask for, in order, and what came of asking. `why_not` explains having none."""

    comparers: dict[int, Callable[[Template], bool]]
    why_not: str
    matched: int | None = None
    failures: dict[int, int] = field(default_factory=dict)

    def is_open(self, position: int) -> bool:
        return self.matched is None and self.failures.get(position, 0) < TRIES

    def present(self, position: int, probe: Template) -> None:
        if self.comparers[position](probe):
            self.matched = position
        else:
            self.failures[position] = self.failures.get(position, 0) + 1

    @property
    def compared(self) -> bool:
        return self.matched is not None or bool(self.failures)


def off_card(card: PivCard, one_in: int) -> Attempt:
    views = minutiae_record.decode(objects.decode_biometric(card.held[objects.FINGERPRINTS]).record).views
    # The better finger is asked for first (SP 800-76-2 3.3, note 8).
    usable = sorted(
        (view for view in views if view.enrolled), key=lambda view: -view.quality * (view.quality <= 100)
    )
    lasting = "for the time being" if any(view.quality == _FOR_NOW for view in views) else "at all"
    why_not = f"the card holds no usable finger, as the holder's prints could not be taken {lasting}"

    def matches(position: int, probe: Template) -> bool:
        return any(compare(view, probe, one_in).matched for view in usable if view.position == position)

    return Attempt({view.position: partial(matches, view.position) for view in usable}, why_not)


def on_card(card: PivCard) -> Attempt:
    why_not = "the card does not offer on-card comparison; try without --on-card"
    return Attempt({asked.position: partial(card.compare, asked) for asked in card.fingers()}, why_not)


def load(arguments: Sequence[str], reading: Reading) -> list[tuple[int, Template]]:
    """Read every finger before the card is touched, so that a bad file costs no PIN."""
    probes = []
    for argument in arguments:
        position, path = placed(argument)
        with reading_from(path) as warnings:
            views = read_fingers(read_file(path), reading.size, warnings, position)
            for stated, source in views:
                probes.append((position or stated, fingerprints.minutiae(source, reading, warnings)))
    return probes


def present(attempt: Attempt, probes: list[tuple[int, Template]], costs_tries: bool) -> None:
    """A finger without a position is compared with each, unless a wrong guess costs the card a try."""
    held = " and ".join(map(finger.name, attempt.comparers))
    if costs_tries and len(attempt.comparers) > 1 and not all(position for position, _ in probes):
        raise InputError(
            "needs-position", f"the card counts each try, so give POSITION=FILE; it compares {held}"
        )
    refusal = InputError("finger-not-held", f"the card does not hold that finger; it holds {held}")
    for position, probe in probes:
        for stored in filter(attempt.is_open, attempt.comparers):
            if finger.UNKNOWN in (position, stored) or position == stored:
                try:
                    check_probe(probe, probe)
                    attempt.present(stored, probe)
                except InputError as error:
                    refusal = error
    if not attempt.compared:
        raise refusal


def ask(attempt: Attempt, spec: str, reading: Reading, timeout: float) -> None:
    refusal: InputError = UnusableFinger("no-finger", "no usable fingerprint came from the sensor")
    with open_sensor(spec) as sensor:
        for position in attempt.comparers:
            retakes = RETAKES
            while retakes and attempt.is_open(position):
                try:
                    capture = touched(
                        sensor, f"Place the {describe.spoken(position)} on the sensor.", timeout
                    )
                    if capture is None:
                        break
                    with reading_from(spec) as warnings:
                        probe = fingerprints.minutiae(capture, reading, warnings)
                    check_probe(probe, probe)
                    attempt.present(position, probe)
                    if attempt.matched is None:
                        output.err.print("No match.")
                except UnusableFinger as error:
                    output.warn(error)
                    retakes -= 1
                except InputError as error:
                    if error.code not in _CLOSED:
                        raise
                    output.warn(refusal := error)
                    break
    if not attempt.compared:
        raise refusal


def objection(examination: Examination, attempt: Attempt | None, unproven: bool) -> str | None:
    """Say why the holder is not verified. `unproven` is the answer of a card that could be anyone's."""
    if attempt is None:
        return fault(examination)
    if not attempt.comparers:
        return attempt.why_not
    if attempt.matched is None:
        return "the finger does not match"
    if examination.verdict != VALID:
        return f"the finger matches, but {fault(examination)}"
    if unproven:
        return (
            "the card says that the finger matches, but without secure messaging a forged card could say so"
        )
    return None
