"""A scanner that sends what it read as it is, with no length and no checksum."""

from ..errors import InputError
from ..records import sid
from .protocol import Protocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..records.sid import Sid
    from .protocol import Steps

PAUSE_MS = 500  # a scan that stops for this long has ended
LONGEST_SCAN = 2 * sid.MAX_SIZE + 256  # each byte doubled, and a prefix

_MARK_AT = sid.HEADER_SIZE + 2
_LONGEST_NOISE = 15  # more bytes than this, with no SID in them, are some other bar code
_KEPT = 96  # of bytes with no SID so far: room for a prefix and a header


class Stream(Protocol):
    def __init__(self) -> None:
        super().__init__()
        self._answered = False  # since the last pause, so that what is left over is a suffix

    def _exchange(self) -> "Steps[Sid]":
        tried = b""
        while True:
            paused = self._quiet_ms >= PAUSE_MS
            if paused or self._inbox != tried:
                tried = self._inbox
                mark = find_mark(tried)
                document = self._unmarked(paused) if mark < 0 else self._marked(mark, paused)
                if document:
                    return document
            yield

    def _marked(self, mark: int, paused: bool) -> "Sid | None":
        """A payload that will not decode may yet be completed, until a pause or the next one begins."""
        data = self._inbox
        following = find_mark(data, mark + 1)
        end = len(data) if following < 0 else max(mark + 1, following - _MARK_AT)
        self._answered = not paused
        try:
            document = decode(data[max(0, mark - _KEPT) : end])
        except InputError:
            if following < 0 and not paused and len(data) - mark < LONGEST_SCAN:
                return None
            self._inbox = data[max(mark + 1, end - _KEPT) :] if following >= 0 else b""
            raise
        self._inbox = data[mark - _MARK_AT + len(document.payload) :]
        return document

    def _unmarked(self, paused: bool) -> "Sid | None":
        """Noise, a suffix, another kind of bar code, or a payload that the scanner spells in hex."""
        data = self._inbox
        if paused:
            foreign = len(data) > _LONGEST_NOISE and not self._answered
            self._inbox, self._answered = b"", False
            if foreign:
                return decode(data)
        elif len(data) > LONGEST_SCAN:
            self._inbox = data[-_KEPT:]
        return None


def decode(scan: bytes) -> "Sid":
    from . import capture  # a small board holds its code only while it reads a scan

    return capture.decode(scan)


def find_mark(data: bytes, offset: int = 0) -> int:
    """Return where the R of a record's FMR or FPR is, or -1. Doubled bytes in the header do not hide it."""
    mark = data.find(b"R\0 ", offset)
    while mark >= 0 and data[max(0, mark - 2) : mark] not in (b"FM", b"FP"):
        mark = data.find(b"R\0 ", mark + 1)
    return mark
