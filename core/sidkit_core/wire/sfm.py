"""Suprema's SFM modules (the UniFinger packet protocol), which give ISO 19794-2 templates."""

from ..errors import DeviceError, InputError, UnusableFinger
from ..records import minutiae_record
from .protocol import Protocol, garbled, silent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..minutiae import Template
    from .protocol import Steps

_START, _END, _SIZE = 0x40, 0x0A, 13
_WRITE_SETTING, _SCAN_TEMPLATE, _CANCEL = 0x01, 0x21, 0x60
_TIMEOUT, _ONE_SECOND, _THREE_SECONDS = 0x62, 0x31, 0x33
_TEMPLATE_TYPE, _ISO = 0x96, 0x31
_SUCCESS, _SCAN_SUCCESS, _SCAN_FAIL, _TRY_AGAIN, _TIME_OUT = 0x61, 0x62, 0x63, 0x6B, 0x6C

_LONGEST_TEMPLATE = 2048
_PATIENCE_MS = 2_000
_SCAN_PATIENCE_MS = 3_000 + _PATIENCE_MS
_QUIET_MS = 40


class Sfm(Protocol):
    """The module cannot be asked whether a finger is there. Only a scan that times out shows that none is."""

    baud = 115_200

    def __init__(self) -> None:
        super().__init__()
        self._lifted = True

    def cancel(self) -> bytes:
        scanning = self.ready
        super().cancel()
        return _packet(_CANCEL) if scanning else b""

    def _exchange(self) -> "Steps[Template]":
        # The settings are not saved in the module, so one that lost power gets them again.
        yield from self._drain(_QUIET_MS, _PATIENCE_MS)
        yield from self._command(_CANCEL)
        yield from self._command(_WRITE_SETTING, _THREE_SECONDS if self._lifted else _ONE_SECOND, _TIMEOUT)
        if (yield from self._command(_WRITE_SETTING, _ISO, _TEMPLATE_TYPE))[0] != _SUCCESS:
            raise _no_iso()
        self.ready = True
        while True:
            result, size = yield from self._command(_SCAN_TEMPLATE)
            if result == _TIME_OUT:
                self._lifted, self.lingering = True, False
                continue
            self.taken, self.lingering, self._lifted = self._lifted, not self._lifted, False
            record = yield from self._record(result, size)
            if self.taken:
                break
        if record is None:
            raise UnusableFinger("no-finger", "the sensor could not take the finger; place it again")
        return _template(record)

    def _record(self, result: int, size: int) -> "Steps[bytes | None]":
        """Return the record that follows a scan, or None for a finger that was too poor."""
        if result == _SCAN_SUCCESS:
            result, size = yield from self._response(_SCAN_TEMPLATE)
        if result in (_SCAN_FAIL, _TRY_AGAIN):
            return None
        if result != _SUCCESS or size > _LONGEST_TEMPLATE:
            raise garbled()
        return (yield from self._data(size))

    def _command(self, command: int, size: int = 0, flag: int = 0) -> "Steps[tuple[int, int]]":
        self._outbox += _packet(command, size, flag)
        return (yield from self._response(command))

    def _response(self, command: int) -> "Steps[tuple[int, int]]":
        """Return the result and the size field of the next valid answer to this command."""
        self._waited_ms = 0
        while True:
            while len(self._inbox) >= _SIZE:
                data = self._inbox
                valid = data[0] == _START and data[11] == sum(data[:11]) & 255 and data[12] == _END
                self._inbox = data[_SIZE if valid else 1 :]
                if valid and data[1] == command:
                    return data[10], int.from_bytes(data[6:10], "little")
            if self._waited_ms > (_SCAN_PATIENCE_MS if command == _SCAN_TEMPLATE else _PATIENCE_MS):
                raise garbled() if self._quiet_ms < self._waited_ms else silent()
            yield

    def _data(self, size: int) -> "Steps[bytes]":
        self._waited_ms = 0
        while len(self._inbox) <= size and self._waited_ms <= _PATIENCE_MS:
            yield
        data, self._inbox = self._inbox, b""
        if len(data) <= size or data[size] != _END:
            raise garbled()
        return data[:size]


def _packet(command: int, size: int = 0, flag: int = 0) -> bytes:
    fields = bytes([_START, command, 0, 0, 0, 0, size, 0, 0, 0, flag])
    return fields + bytes([sum(fields) & 255, _END])


def _template(data: bytes) -> "Template":
    if not data.startswith(b"FMR\0"):
        raise _no_iso()
    try:
        views = minutiae_record.decode(data[: int.from_bytes(data[8:12], "big")]).views  # less its padding
    except InputError:
        raise garbled() from None
    if not views:
        raise UnusableFinger("no-finger", "the sensor found no finger; place it again")
    return views[0]


def _no_iso() -> DeviceError:
    return DeviceError(
        "no-iso-templates", "this sensor does not give ISO 19794-2 templates; use one that does"
    )
