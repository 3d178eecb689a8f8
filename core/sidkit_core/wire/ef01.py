"""Fingerprint modules whose packets begin EF 01 (ZFM, R30x, R503, AS608). They give a 4-bit image."""

import sys

from ..errors import DeviceError, UnusableFinger
from ..image import GreyImage
from .protocol import Protocol, garbled, silent

if sys.implementation.name != "micropython":
    from ..base.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .protocol import Event, Steps

FACTORY_BAUD, FASTEST_BAUD = 57_600, 115_200

_MOST_BYTES = const(256 * 288 // 2)
_SIZES = {_MOST_BYTES: (256, 288), 192 * 192 // 2: (192, 192)}  # the module never says which it has
_START = b"\xef\x01\xff\xff\xff\xff"  # with the factory's address
_HEADER = const(9)
_LONGEST_BODY = const(256)
_COMMAND, _DATA, _REPLY, _LAST_DATA = 1, 2, 7, 8
_GEN_IMG, _UP_IMAGE, _SET_SYS_PARA, _READ_SYS_PARA, _VFY_PWD = b"\x01", b"\x0a", b"\x0e", b"\x0f", b"\x13"
_DONE, _NOT_UNDERSTOOD, _NO_FINGER = b"\0", b"\1", b"\2"
# A parameter's number, its place in ReadSysPara's reply, and its value: 256 bytes a packet, 12 x 9600 baud.
_FASTEST = ((6, 14, 3), (4, 16, 12))

_ATTEMPTS = const(3)
_PATIENCE_MS = const(1_200)
_GREETING_MS = const(500)
_REST_MS = const(10)  # between two looks for a finger
_QUIET_MS = const(40)
_LONGEST_UPLOAD_MS = const(60_000)  # at 9600 baud


class Ef01(Protocol):
    """The module is sought at `baud`, and at its factory's rate and its fastest.

    `hasten` sets it to its fastest, which it keeps for good. `receiver(width, height)` may make what takes
    the place of the image: its `extend` gets the pixels as they arrive, and it is the event when all have.
    """

    def __init__(
        self,
        x_dpi: int = 500,
        y_dpi: int = 500,
        password: int = 0,
        baud: int = FACTORY_BAUD,
        hasten: bool = False,
        receiver: "Callable[[int, int], Any] | None" = None,
    ) -> None:
        super().__init__()
        self.baud = baud
        self._rates = [baud] + [rate for rate in (FACTORY_BAUD, FASTEST_BAUD) if rate != baud]
        self._dpi = x_dpi, y_dpi
        self._password = password
        self._hasten = self._slow = hasten
        self._receiver = receiver
        self._size = _SIZES[_MOST_BYTES]  # as it was last time
        self._lifted = True

    def _exchange(self) -> "Steps[Event]":
        yield from self._greet()
        if self._slow:
            yield from self._set_fastest()
        self.ready = True
        while True:
            result = yield from self._command(_GEN_IMG)
            self._lifted = self._lifted or result == _NO_FINGER
            self.lingering = not self._lifted
            if self._lifted and result != _NO_FINGER:
                break
            yield from self._drain(_REST_MS, _PATIENCE_MS)
        self._lifted = False
        if result != _DONE:
            raise UnusableFinger("no-finger", "the sensor could not take the finger; place it again")
        self.taken = True
        image = yield from self._image()
        self._lifted = (yield from self._command(_GEN_IMG)) == _NO_FINGER
        return image

    def _greet(self) -> "Steps[None]":
        """Find the module's rate, and give it the password."""
        reply, heard = b"", False
        for _ in range(_ATTEMPTS * len(self._rates)):
            yield from self._drain(_QUIET_MS, _LONGEST_UPLOAD_MS)
            reply = yield from self._ask(_VFY_PWD + self._password.to_bytes(4, "big"), _GREETING_MS)
            if reply:
                break
            heard = heard or self._heard
            self.baud = self._rates[(self._rates.index(self.baud) + 1) % len(self._rates)]
        if not reply:
            self._slow = self._hasten  # what answers next may be another module
            raise garbled() if heard else silent()
        if reply != _DONE:
            raise DeviceError("wrong-password", "the sensor refused the password; give the right one")

    def _set_fastest(self) -> "Steps[None]":
        """Once, and only what differs, since it goes to the module's flash. One that refuses is left so."""
        self._slow = False
        now = yield from self._ask(_READ_SYS_PARA)
        for number, place, value in _FASTEST:
            differs = len(now) > place and now[place] != value
            if differs and not (yield from self._ask(_SET_SYS_PARA + bytes([number, value]))):
                break
        self.baud = FASTEST_BAUD  # some modules change at once, and some when they next start
        yield from self._greet()

    def _image(self) -> "Steps[Event]":
        for _ in range(_ATTEMPTS):  # the module keeps the image, so a bad upload costs no new touch
            expected = self._size
            pixels: Any = None  # a board has no room for two
            if (yield from self._command(_UP_IMAGE)) == _DONE:
                pixels = self._receiver(*expected) if self._receiver else bytearray()
            size = 0 if pixels is None else (yield from self._upload(pixels))
            if size in _SIZES:
                width, height = self._size = _SIZES[size]
                if not self._receiver:
                    return GreyImage(pixels, width, height, 4, *self._dpi)
                if self._size == expected:
                    return pixels  # type: ignore[no-any-return]
            yield from self._drain(_QUIET_MS, _LONGEST_UPLOAD_MS)
        if size:
            raise DeviceError("garbled", f"the sensor sent {size} bytes, which are no image of a known size")
        raise garbled()

    def _upload(self, pixels: bytearray) -> "Steps[int]":
        """Return the number of bytes, or 0 if any were damaged."""
        size, kind = 0, _DATA
        while kind == _DATA:
            kind, body = yield from self._packet(_PATIENCE_MS)
            size += len(body)
            if kind not in (_DATA, _LAST_DATA) or not body or size > _MOST_BYTES:
                return 0
            pixels.extend(body)
        return size

    def _command(self, body: bytes) -> "Steps[bytes]":
        """Return the module's reply, which begins with its result."""
        heard = False
        for _ in range(_ATTEMPTS):
            reply = yield from self._ask(body)
            if reply:
                return reply
            heard = heard or self._heard
            yield from self._drain(_QUIET_MS, _LONGEST_UPLOAD_MS)
        raise garbled() if heard else silent()

    def _ask(self, body: bytes, patience_ms: int = _PATIENCE_MS) -> "Steps[bytes]":
        """Send a command once. Return no bytes if it was not understood or not answered."""
        self._heard = False
        fields = bytes([_COMMAND, 0, len(body) + 2]) + body
        self._outbox += _START + fields + sum(fields).to_bytes(2, "big")
        kind, reply = yield from self._packet(patience_ms)
        return reply if kind == _REPLY and reply != _NOT_UNDERSTOOD else b""

    def _packet(self, patience_ms: int) -> "Steps[tuple[int, bytes]]":
        """Return the next packet's kind and body. The kind is 0 if none came, or if it was damaged."""
        self._waited_ms = 0
        while True:
            start = self._inbox.find(_START)
            if start:
                self._inbox = self._inbox[-len(_START) if start < 0 else start :]
            data = self._inbox
            if len(data) >= _HEADER:
                end = _HEADER + (data[7] << 8 | data[8]) - 2
                if not _HEADER <= end <= _HEADER + _LONGEST_BODY:
                    self._inbox = b""
                    return 0, b""
                if len(data) >= end + 2:
                    self._inbox = data[end + 2 :]
                    valid = sum(data[6:end]) & 0xFFFF == data[end] << 8 | data[end + 1]
                    return data[6] if valid else 0, data[_HEADER:end]
            if self._waited_ms > patience_ms:
                return 0, b""
            yield
