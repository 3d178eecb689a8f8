"""Zebra's Simple Serial Interface: a scan in packets, each with a checksum and an acknowledgement."""

from ..errors import InputError
from .protocol import Protocol
from .stream import LONGEST_SCAN, PAUSE_MS, decode, find_mark

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..records.sid import Sid
    from .protocol import Steps

ACK = b"\x04\xd0\x04\x00\xff\x28"
NAK_RESEND = b"\x05\xd1\x04\x00\x01\xff\x25"

_DECODED_DATA = b"\xf3\x00"  # the opcode, and the scanner as sender
_RESENT, _MORE = 1, 2
_HEADER = 5  # length, opcode, sender, status, symbology
_PATIENCE_MS = 7_000  # the scanner tries a packet three times, two seconds apart


class Ssi(Protocol):
    def __init__(self) -> None:
        super().__init__()
        self._last = 0  # enough of the last packet to know it again, and too little to hold a name

    def _exchange(self) -> "Steps[Sid]":
        scan = b""
        while True:
            packet = self._packet()
            if packet is None:
                if scan and self._waited_ms > _PATIENCE_MS:
                    raise InputError("cut-short", "the scanner stopped part of the way; scan it again")
                yield
                continue
            self._outbox += ACK
            self._waited_ms = 0
            status, data = packet[3], packet[_HEADER:]
            last, self._last = self._last, _digest(data)
            if status & _RESENT and last == self._last:  # our acknowledgement was lost
                continue
            if find_mark(data) >= 0 and find_mark(scan) >= 0:  # the scanner gave the last scan up
                scan = b""
            scan = (scan + data)[:LONGEST_SCAN]
            if not status & _MORE:
                return decode(scan)

    def _packet(self) -> bytes | None:
        """Return the next valid packet, without its checksum. Ask again for one that came damaged."""
        data = self._inbox
        start = data.find(_DECODED_DATA, 1) - 1
        while start >= 0:
            end = start + data[start]
            if end + 2 <= len(data) and data[start] >= _HEADER:
                packet = data[start:end]
                if (sum(packet) + (data[end] << 8 | data[end + 1])) & 0xFFFF == 0:
                    self._inbox = data[end + 2 :]
                    return packet
            start = data.find(_DECODED_DATA, start + 2) - 1
        self._inbox = data[-257:]
        if self._quiet_ms >= PAUSE_MS:
            self._inbox = b""
            if len(data) > _HEADER:
                self._outbox += NAK_RESEND
        return None


def _digest(data: bytes) -> int:
    digest = len(data)
    for byte in data:
        digest = (digest * 31 + byte) & 0xFFFFFF
    return digest
