"""The far end of a serial cable: a pseudo-terminal, and a thread that plays a device on it."""

import fcntl
import os
import select
import struct
import tempfile
import termios
import threading
import time
import tty
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Generic, Self, TypeVar

_Item = TypeVar("_Item")

_TICK = 0.01
_SETTLE_SECONDS = 1.0
_SPEEDS = slice(4, 6)  # among a terminal's attributes


class _Unplugged(Exception):
    """Ends the device's thread, wherever in its protocol it is."""


class Simulator(ABC, Generic[_Item]):
    """`port` is a link that keeps its name when the device is plugged in again. `baud` paces the bytes.

    `rate` is the baud rate that the device is set to, at first the factory's. A program at another rate is
    not understood, and hears nonsense.
    """

    protocol: str
    rate = 9600

    def __init__(self, baud: int | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="sidkit-")
        self.port = Path(self._folder.name, self.protocol)
        self.waiting: deque[_Item] = deque()  # the documents or fingers still to be played
        self._baud = baud
        self._thread: threading.Thread | None = None
        self._plugged = False

    @property
    def spec(self) -> str:
        """What `--scanner` or `--sensor` takes."""
        return f"{self.protocol}:{self.port}"

    def plug(self) -> None:
        self._master, slave = os.openpty()
        tty.setraw(slave)
        modes = termios.tcgetattr(slave)
        modes[_SPEEDS] = [self._speed] * 2
        termios.tcsetattr(slave, termios.TCSANOW, modes)
        self.port.symlink_to(os.ttyname(slave))
        os.close(slave)
        os.set_blocking(self._master, False)
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))  # tells us of a flush
        self._received = bytearray()
        self._ready_at: float | None = None
        self._plugged = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def unplug(self) -> None:
        if self._thread:
            self._plugged = False
            self._thread.join()
            self._thread = None
            self.port.unlink()
            os.close(self._master)

    def __enter__(self) -> Self:
        self.plug()
        return self

    def __exit__(self, *_details: object) -> None:
        self.unplug()
        self._folder.cleanup()

    @abstractmethod
    def _serve(self) -> None:
        """Play one exchange, or return soon if there is none to play."""

    @property
    def _speed(self) -> int:
        return int(getattr(termios, f"B{self.rate}"))

    def _rates_agree(self) -> bool:
        return self._speed in termios.tcgetattr(self._master)[_SPEEDS]

    def _run(self) -> None:
        with suppress(_Unplugged):
            while True:
                self._serve()

    def _someone_listens(self) -> bool:
        """Most programs empty a port as they open it, which would lose a scan that was sent at once."""
        self._listen(_TICK)
        return self._ready_at is not None and time.monotonic() >= self._ready_at

    def _read(self, size: int, seconds: float) -> bytes:
        """Return `size` bytes, or none if they do not all come in time."""
        deadline = time.monotonic() + seconds
        while len(self._received) < size:
            if not self._listen(_TICK) and time.monotonic() >= deadline:
                return b""
        data, self._received = bytes(self._received[:size]), self._received[size:]
        return data

    def _write(self, data: bytes) -> None:
        if not self._rates_agree():
            data = bytes(byte & 0x98 | 0x66 for byte in data)
        while data:
            try:
                sent = os.write(self._master, data[:64] if self._baud else data)
            except OSError:
                sent = 0
            data = data[sent:]
            if self._baud:
                time.sleep(sent * 10 / self._baud)
            self._listen(0 if sent else _TICK)
            if self._ready_at is None:  # as on a real line, what nobody listens to is lost
                return

    def _listen(self, seconds: float) -> bool:
        """Take in what has come, and say whether anything had."""
        if not self._plugged:
            raise _Unplugged
        try:
            packet = os.read(self._master, 4096) if select.select([self._master], [], [], seconds)[0] else b""
        except OSError:  # no program has the port open
            self._ready_at = None
            time.sleep(_TICK)
            return False
        if packet and (packet[1:] or packet[0] & termios.TIOCPKT_FLUSHREAD):
            self._ready_at = 0
        elif self._ready_at is None:
            self._ready_at = time.monotonic() + _SETTLE_SECONDS
        if packet[1:] and self._rates_agree():
            self._received += packet[1:]
        return bool(packet[1:])
