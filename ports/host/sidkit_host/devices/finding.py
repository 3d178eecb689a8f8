"""What is plugged in, and what speaks on one serial port. No other port is ever opened."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sidkit_core.errors import DeviceError, InputError
from sidkit_core.records.sid import Sid
from sidkit_core.wire import ssi
from sidkit_core.wire.ef01 import FACTORY_BAUD
from sidkit_core.wire.protocol import Protocol
from sidkit_core.wire.scanner import LONGEST_SCAN, OTHER_FRAMING, PAUSE_MS, SSI, STREAM, Scanner, find_mark
from sidkit_core.wire.sfm import Sfm

from .names import SCANNERS, SENSORS, Name
from .serial_port import SerialDevice

if TYPE_CHECKING:
    from sidkit_core.wire.protocol import Steps

_USUAL_RATES = (9600, 115_200, 57_600, 38_400, 19_200, 230_400, 460_800, 921_600)
_DEFAULT_RATES = {"ef01": FACTORY_BAUD, "sfm": Sfm.baud, SSI: Scanner.baud, STREAM: Scanner.baud}
_ANSWER_MS, _WAKING_MS, _FIRST_LISTEN_MS = 250, 50, 1_000


@dataclass(frozen=True)
class _Question:
    """One that changes nothing in the device."""

    protocol: str
    asked: bytes
    answered: Callable[[bytes], object]
    rates: tuple[int, ...] = _USUAL_RATES


_QUESTIONS = (
    _Question(  # VfyPwd, whose refusal is an answer too
        "ef01",
        bytes.fromhex("ef01 ffffffff 01 0007 13 00000000 001b"),
        re.compile(b"\xef\x01\xff{4}\x07\x00\x03").search,
        (*_USUAL_RATES[:5], *(9600 * n for n in (3, 5, 7, 8, 9, 10, 11))),
    ),
    _Question(  # the system's status
        "sfm",
        bytes.fromhex("40 04 00000000 00000000 00 44 0a"),
        re.compile(b"\x40\x04.{8}[^\0].\n", re.DOTALL).search,
    ),
    _Question(  # REQUEST_REVISION
        SSI, bytes.fromhex("04 a3 04 00 ff55"), lambda heard: ssi.find_packet(heard, len(heard))[1]
    ),
)


def serial_ports() -> dict[str, str]:
    """Return what the system says of each port, by its name."""
    from serial.tools.list_ports import comports

    ports = sorted(comports())
    return {port.device: "" if port.description == "n/a" else port.description for port in ports}


def usb_sensors() -> dict[str, str]:
    """Return the same for the sensors that libfprint knows, if it is installed."""
    from . import libfprint

    with suppress(DeviceError):
        return {f"libfprint:{index}": name for index, name in enumerate(libfprint.usb_sensors())}
    return {}


def baud(name: Name) -> int | None:
    """Return the rate that a name means, or None for a device that is on no serial port."""
    return name.number("baud", _DEFAULT_RATES[name.protocol]) if name.protocol in _DEFAULT_RATES else None


def identify(given: Name, timeout: float, ask_for_scan: Callable[[], object]) -> Name:
    """Return the name of the device on this port, with those of the given settings that it has.

    A scanner that answers no question is known only by a scan, which is asked for at each rate in turn.
    """
    search = _Search(ask_for_scan)
    with SerialDevice[str](given.place, search) as line:
        protocol = None
        while not (protocol or search.ready):
            protocol = line.read(0)
        protocol = protocol or line.read(timeout)
    if not protocol:
        cause = f"nothing on {given.place} answered, and no scan could be read in {timeout:g} seconds"
        raise DeviceError("silent", cause + "; check its power, and that its TX goes to RX")
    kept = {name: value for name, value in given.settings.items() if name in (SENSORS | SCANNERS)[protocol]}
    rate = None if search.baud == _DEFAULT_RATES[protocol] else str(search.baud)
    return Name(protocol, given.place, kept).changed(baud=rate)


class _Search(Protocol):
    """Its event is a protocol's name, at `baud`. It is `ready` once every question has been asked."""

    def __init__(self, ask_for_scan: Callable[[], object]) -> None:
        super().__init__()
        self._ask_for_scan = ask_for_scan

    def _exchange(self) -> "Steps[Any]":
        if found := (yield from self._listen(_FIRST_LISTEN_MS)):
            return found
        at_first = [(_DEFAULT_RATES[question.protocol], question) for question in _QUESTIONS]
        for rate, question in at_first + [(rate, each) for each in _QUESTIONS for rate in each.rates]:
            self.baud = rate
            if (yield from self._ask(question)):
                return question.protocol
        self.ready = True
        while True:
            for rate in _USUAL_RATES:
                self.baud, self._inbox = rate, b""
                self._ask_for_scan()
                if found := (yield from self._listen(None)):
                    return found

    def _ask(self, question: _Question) -> "Steps[bool]":
        if question.protocol == SSI:
            self._outbox += ssi.WAKEUP
            yield from self._wait(_WAKING_MS, lambda: False)
        self._inbox = b""
        self._outbox += question.asked
        return (yield from self._wait(_ANSWER_MS, lambda: question.answered(self._inbox)))

    def _wait(self, milliseconds: int, condition: Callable[[], object]) -> "Steps[bool]":
        self._waited_ms = 0
        while not condition() and self._waited_ms < milliseconds:
            yield
        return bool(condition())

    def _listen(self, patience_ms: int | None) -> "Steps[str | None]":
        """Return the framing of the next scan, or None if it makes no sense at this rate."""
        scanner, heard, self._waited_ms = Scanner(STREAM), b"", 0
        while len(heard) <= LONGEST_SCAN:
            received, self._inbox = self._inbox, b""
            heard += received
            to_send, event = scanner.step(received, 0)
            self._outbox += to_send
            if isinstance(event, Sid):
                return SSI if any(notice.code == OTHER_FRAMING for notice in event.warnings) else STREAM
            if isinstance(event, InputError) or (heard and self._quiet_ms >= PAUSE_MS):
                if ssi.find_packet(heard, len(heard))[1]:
                    return SSI
                return STREAM if find_mark(heard) >= 0 else None
            if patience_ms and self._waited_ms > patience_ms + len(heard) * 2:  # a byte takes 1 ms
                break
            yield
        return None
