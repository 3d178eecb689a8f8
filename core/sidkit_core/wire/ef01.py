"""Fingerprint modules whose packets begin EF 01 (ZFM, R30x, R503, AS608). They give a 4-bit image."""

from ..errors import DeviceError, UnusableFinger
from ..image import GreyImage
from .protocol import Protocol, garbled, silent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .protocol import Steps

IMAGE_BYTES = 256 * 288 // 2  # of the larger size

_SIZES = {IMAGE_BYTES: (256, 288), 192 * 192 // 2: (192, 192)}  # the module never says which it has
_START = b"\xef\x01\xff\xff\xff\xff"  # with the factory's address
_HEADER, _LONGEST_BODY = 9, 256
_COMMAND, _DATA, _REPLY, _LAST_DATA = 1, 2, 7, 8
_GEN_IMG, _UP_IMAGE, _VFY_PWD = b"\x01", b"\x0a", b"\x13"
_DONE, _NOT_UNDERSTOOD, _NO_FINGER = 0, 1, 2

_ATTEMPTS = 3
_PATIENCE_MS = 1_200
_QUIET_MS = 40
_LONGEST_UPLOAD_MS = 60_000  # at 9600 baud


class Ef01(Protocol):
    """`buffer`, of IMAGE_BYTES, spares a board an allocation for each image. It is the caller's to wipe."""

    baud = 57_600

    def __init__(
        self, x_dpi: int = 500, y_dpi: int = 500, password: int = 0, buffer: bytearray | None = None
    ) -> None:
        super().__init__()
        self._dpi = x_dpi, y_dpi
        self._password = password
        self._buffer = buffer
        self._lifted = True  # a finger left lying there would use up all of its tries

    def _exchange(self) -> "Steps[GreyImage]":
        if (yield from self._command(_VFY_PWD + self._password.to_bytes(4, "big"))) != _DONE:
            raise DeviceError("wrong-password", "the sensor refused the password; give the right one")
        self.ready = True
        while True:
            result = yield from self._command(_GEN_IMG)
            if result == _NO_FINGER:
                self._lifted = True
            elif self._lifted:
                break
        self._lifted = False
        if result != _DONE:
            raise UnusableFinger("no-finger", "the sensor could not take the finger; place it again")
        self.taken = True
        buffer = self._buffer or bytearray(IMAGE_BYTES)
        for _ in range(_ATTEMPTS):  # the module keeps the image, so a bad upload costs no new touch
            size = yield from self._upload(buffer)
            if size in _SIZES:
                self._lifted = (yield from self._command(_GEN_IMG)) == _NO_FINGER
                pixels = memoryview(buffer)[:size] if self._buffer else buffer[:size]
                return GreyImage(pixels, _SIZES[size][0], _SIZES[size][1], 4, *self._dpi)
        if size:
            raise DeviceError("garbled", f"the sensor sent {size} bytes, which are no image of a known size")
        raise garbled()

    def _upload(self, buffer: bytearray) -> "Steps[int]":
        """Return the number of bytes, or 0 if any were damaged."""
        if (yield from self._command(_UP_IMAGE)) != _DONE:
            return 0
        size, kind = 0, _DATA
        while kind == _DATA:
            kind, body = yield from self._packet()
            if kind not in (_DATA, _LAST_DATA) or not body or size + len(body) > IMAGE_BYTES:
                return 0
            buffer[size : size + len(body)] = body
            size += len(body)
        return size

    def _command(self, body: bytes) -> "Steps[int]":
        """Return the module's result code."""
        fields = bytes([_COMMAND, 0, len(body) + 2]) + body
        heard = False
        for _ in range(_ATTEMPTS):
            yield from self._drain(_QUIET_MS, _LONGEST_UPLOAD_MS)
            self._outbox += _START + fields + sum(fields).to_bytes(2, "big")
            kind, reply = yield from self._packet()
            if kind == _REPLY and reply and reply[0] != _NOT_UNDERSTOOD:
                return reply[0]
            heard = heard or self._quiet_ms < self._waited_ms or kind != 0
        raise garbled() if heard else silent()

    def _packet(self) -> "Steps[tuple[int, bytes]]":
        """Return the next packet's kind and body. The kind is 0 if none came, and -1 if it was damaged."""
        self._waited_ms = 0
        while True:
            start = self._inbox.find(_START)
            if start:
                self._inbox = self._inbox[-len(_START) if start < 0 else start :]
            data = self._inbox
            if len(data) >= _HEADER:
                end = _HEADER + (data[7] << 8 | data[8]) - 2
                if not _HEADER <= end <= _HEADER + _LONGEST_BODY:
                    return -1, b""
                if len(data) >= end + 2:
                    self._inbox = data[end + 2 :]
                    valid = sum(data[6:end]) & 0xFFFF == data[end] << 8 | data[end + 1]
                    return data[6] if valid else -1, data[_HEADER:end]
            if self._waited_ms > _PATIENCE_MS:
                return 0, b""
            yield
