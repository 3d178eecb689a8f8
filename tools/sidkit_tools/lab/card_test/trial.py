"""Stage 2 of MINEX II 5.2: comparisons repeated on a card, each command timed, without letting it lock."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sidkit_core.card import apdu, status
from sidkit_core.card.apdu import Command, Response
from sidkit_core.card.terminal import Terminal
from sidkit_core.errors import DeviceError
from sidkit_core.prepare.card import Prepared

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

RESET_EVERY = 10  # ISO/IEC 19795-7, 8.8.2
_TRIES_IN_HAND = 2

_NAMES = {
    apdu.SELECT: "SELECT",
    apdu.GET_DATA: "GET DATA",
    apdu.PUT_DATA: "PUT DATA",
    apdu.VERIFY: "VERIFY",
    apdu.CHANGE_REFERENCE: "CHANGE REFERENCE DATA",
    apdu.GENERAL_AUTHENTICATE & ~apdu.BER: "GENERAL AUTHENTICATE",
}


@dataclass(frozen=True)
class Timing:
    """`purpose` is genuine, impostor, reset, repeat or set-up. `size` counts the command's data."""

    command: str
    purpose: str
    size: int
    status: int
    microseconds: int


@dataclass(frozen=True)
class Outcome:
    """`score` is None from a card that gives decisions only. A `refused` pair was not compared."""

    matched: bool
    score: int | None = None
    refused: bool = False


class Stopwatch:
    """A transport that notes how long each whole command takes, with its chaining and the reader's share."""

    def __init__(self, transport: Transport) -> None:
        self.timings: list[Timing] = []
        self.purpose = "set-up"
        self._transport = transport

    def exchange(self, command: Command) -> Response:
        start = time.perf_counter_ns()
        response = self._transport.exchange(command)
        elapsed = (time.perf_counter_ns() - start) // 1000
        name = _NAMES.get(command.ins & ~apdu.BER, f"INS {command.ins:02X}")
        self.timings.append(Timing(name, self.purpose, len(command.data), response.status, elapsed))
        return response


class Trial:
    """`key` is a good template as reference and as probe: its match with itself restores the card's tries."""

    def __init__(self, terminal: Terminal, stopwatch: Stopwatch, key: tuple[Prepared, Prepared]) -> None:
        self._terminal = terminal
        self._stopwatch = stopwatch
        self._key = key
        self._stored: Prepared | None = None
        self._since_reset = self._failures = 0
        self.reset()
        self.gives_scores = terminal.score() is not None

    def compare(self, reference: Prepared, probe: Prepared, purpose: str) -> Outcome:
        """The reference is stored only if the card does not hold it, so that what it learns can show."""
        self._stopwatch.purpose = purpose
        try:
            self._store(reference)
            verdict = self._terminal.present(probe)
        except status.CardError as refusal:
            if refusal.status not in (status.WRONG_DATA, status.WRONG_LENGTH):
                raise
            self.reset()  # the card may have counted it
            return Outcome(matched=False, refused=True)
        outcome = Outcome(verdict.matched, self._terminal.score() if self.gives_scores else None)
        self._since_reset += 1
        self._failures = 0 if verdict.matched else self._failures + 1
        # A card that does not say how many tries are left is taken to have three.
        left = 3 - self._failures if verdict.tries_left is None else verdict.tries_left
        if self._failures and (left <= _TRIES_IN_HAND or self._since_reset >= RESET_EVERY):
            self.reset()
        return outcome

    def reset(self) -> None:
        self._stopwatch.purpose = "reset"
        self._store(self._key[0])
        if not self._terminal.present(self._key[1]).matched:
            message = "the card does not match a template with itself; the test stopped before it could lock"
            raise DeviceError("card-would-lock", message)
        self._since_reset = self._failures = 0

    def _store(self, reference: Prepared) -> None:
        if reference is not self._stored:
            self._stored = None
            self._terminal.store(reference)
            self._stored = reference
