"""Runs on MicroPython in place of `machine`, which on the unix port has no hardware.

A UART is the file `uart<number>` in the working folder. Outputs are printed as lines that begin with an @,
and each line of standard input is the number of a pin to press.
"""

import os
import select
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import BinaryIO

_READS_BETWEEN_PRESSES = 20

_keys = select.poll()
_keys.register(sys.stdin, select.POLLIN)
_terminals: "dict[int, BinaryIO]" = {}


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1

    _next: int | None = None
    _rest = 0

    def __init__(self, number: int, mode: int = IN, pull: int = 0, value: int = 0) -> None:
        self._number = number

    def value(self, level: int | None = None) -> int:
        if level is not None:
            print("@pin", self._number, level)
            return level
        Pin._rest = max(0, Pin._rest - 1)
        if Pin._next is None and _keys.poll(0):
            Pin._next = int(sys.stdin.readline() or sys.exit())
        if Pin._next != self._number or Pin._rest:
            return 1
        Pin._next, Pin._rest = None, 2 * _READS_BETWEEN_PRESSES
        return 0


class UART:
    def __init__(self, number: int, baudrate: int, **_settings: object) -> None:
        if number not in _terminals:  # a wire stays in place when its UART is set up again
            _terminals[number] = open(f"uart{number}", "r+b")  # noqa: SIM115
        os.system(f"stty {baudrate} < uart{number}")
        self._terminal = _terminals[number]
        self._poll = select.poll()
        self._poll.register(self._terminal, select.POLLIN)
        self._received = bytearray()

    def any(self) -> int:
        while len(self._received) < 512 and self._poll.poll(0):
            self._received.extend(self._terminal.read(1))
        return len(self._received)

    def read(self, size: int) -> bytes:
        data, self._received = bytes(self._received[:size]), self._received[size:]
        return data

    def write(self, data: bytes) -> None:
        self._terminal.write(data)

    def flush(self) -> None:
        pass

    def deinit(self) -> None:
        self._poll.unregister(self._terminal)


class I2C:
    def __init__(self, number: int, **_settings: object) -> None:
        pass

    def writevto(self, address: int, parts: "Sequence[bytes]") -> None:
        print("@i2c", address, "".join(bytes(part).hex() for part in parts))


class PWM:
    def __init__(self, pin: Pin, freq: int, duty_u16: int) -> None:
        self._hertz = freq

    def freq(self, hertz: int) -> None:
        self._hertz = hertz

    def duty_u16(self, duty: int) -> None:
        if duty:
            print("@tone", self._hertz)


class RTC:
    """It stands still, at first on the day that an RP2040 wakes up on."""

    _now: tuple[int, ...] = (2021, 1, 1, 4, 0, 0, 0, 0)

    def datetime(self, now: tuple[int, ...] | None = None) -> tuple[int, ...]:
        RTC._now = now or RTC._now
        return RTC._now


class WDT:
    """It never bites, since a busy PC can hold a process up for longer than a board would."""

    def __init__(self, timeout: int) -> None:
        pass

    def feed(self) -> None:
        pass
