"""Bar code scanners: one that sends a plain stream, and Zebra's, which speak SSI."""

import struct
import time
from collections import deque

from .terminal import Simulator


class Scanner(Simulator[bytes]):
    """`aim` is the AIM identifier to send, if any. Under `]L1` there is an ECI, and each 0x5C is doubled."""

    engine = False

    def __init__(
        self, baud: int | None = None, prefix: bytes = b"", aim: str = "", suffix: bytes = b"\r\n"
    ) -> None:
        super().__init__(baud)
        self._prefix = prefix
        self._aim = aim
        self._suffix = suffix

    def scan(self, payload: bytes) -> None:
        """Send this as soon as a program has the port open."""
        if self._aim == "]L1":
            payload = b"\\000899" + payload.replace(b"\\", b"\\\\")  # ECI 899 is binary data
        self.waiting.append(self._prefix + self._aim.encode() + payload + self._suffix)


class StreamScanner(Scanner):
    protocol = "stream"

    def _serve(self) -> None:
        if self._someone_listens() and self.waiting:
            self._write(self.waiting.popleft())


class ZebraScanner(Scanner):
    """As it leaves the factory: it obeys SSI's commands, but sends a scan as plain bytes.

    An `engine` has no trigger of its own, sleeps when idle, and scans only in a session that the host starts.
    With `events` it announces each scan in a packet. Each word put in `faults` spoils one sending of a
    packet: `flip`, `drop`, `cut` or `deaf`.
    """

    protocol = "ssi"
    packeted = False

    _DECODE_DATA, _EVENT, _ACK, _NAK = 0xF3, 0xF6, 0xD0, 0xD1
    _REQUEST_REVISION, _REPLY_REVISION, _PARAM_SEND, _START_SESSION = 0xA3, 0xA4, 0xC6, 0xE4
    _BAD_CONTEXT, _DENIED = b"\x02", b"\x06"
    _PDF417, _DECODED, _HOST_TRIGGERS = b"\x11", b"\x01", b"\x8a\x08"
    _FROM_SCANNER, _FROM_HOST = 0, 4
    _MOST_DATA = 250
    _RESPONSE_SECONDS, _AWAKE_SECONDS, _SESSION_SECONDS = 2, 1, 9.9

    def __init__(
        self,
        baud: int | None = None,
        prefix: bytes = b"",
        aim: str = "",
        suffix: bytes = b"\r\n",
        engine: bool = False,
        events: bool = False,
    ) -> None:
        super().__init__(baud, prefix, aim, suffix)
        self.faults: deque[str] = deque()
        self.engine = engine
        self._events = events

    @property
    def spec(self) -> str:
        return super().spec + ",trigger" * self.engine

    def plug(self) -> None:
        self._host_triggers = False
        self._sleeps_at = self._session_ends = 0.0
        super().plug()

    def _serve(self) -> None:
        listens = self._someone_listens()
        if self._received:
            self._hear_command()
        elif listens and self.waiting and (not self.engine or time.monotonic() < self._session_ends):
            self._session_ends = 0
            self._send_scan(self.waiting.popleft())

    def _hear_command(self) -> None:
        if self.engine and time.monotonic() > max(self._sleeps_at, self._session_ends):
            self._read(1, 0)  # the byte that wakes it is lost
        elif packet := self._receive(0):
            self._obey(packet[1], packet[4:])
        self._sleeps_at = time.monotonic() + self._AWAKE_SECONDS

    def _obey(self, opcode: int, data: bytes) -> None:
        if opcode == self._REQUEST_REVISION:
            self._write(self._packet(self._REPLY_REVISION, b"SPECIMEN F 0"))
        elif opcode == self._PARAM_SEND:
            self._host_triggers |= data[1:] == self._HOST_TRIGGERS
            self._write(self._packet(self._ACK))
        elif opcode == self._START_SESSION and self._host_triggers:
            self._session_ends = time.monotonic() + self._SESSION_SECONDS
            self._write(self._packet(self._ACK))
        elif opcode not in (self._ACK, self._NAK):
            cause = self._DENIED if opcode == self._START_SESSION else self._BAD_CONTEXT
            self._write(self._packet(self._NAK, cause))

    def _send_scan(self, scan: bytes) -> None:
        """Packets go by multipacket option 1, where each waits for its acknowledgement."""
        if self._events and not self._deliver(self._EVENT, self._DECODED):
            return
        if not self.packeted:
            self._write(scan)
            return
        for start in range(0, len(scan), self._MOST_DATA):
            end = start + self._MOST_DATA
            if not self._deliver(self._DECODE_DATA, self._PDF417 + scan[start:end], end < len(scan)):
                return

    def _deliver(self, opcode: int, data: bytes, more: bool = False) -> bool:
        return any(self._send(self._packet(opcode, data, more << 1 | (tried > 0))) for tried in range(3))

    def _send(self, packet: bytes) -> bool:
        """Say whether the host acknowledged the packet."""
        fault = self.faults.popleft() if self.faults else ""
        spoilt = {"flip": packet[:5] + bytes([packet[5] ^ 4]) + packet[6:], "drop": b"", "cut": packet[:-3]}
        self._received.clear()
        self._write(spoilt.get(fault, packet))
        return self._receive(self._RESPONSE_SECONDS)[1:2] == bytes([self._ACK]) and fault != "deaf"

    def _receive(self, seconds: float) -> bytes:
        """Return the host's next packet without its checksum, or no bytes for one that is not valid."""
        packet = self._read(1, seconds)
        packet += self._read(packet[0] + 1, 1) if packet > b"\0" else b""
        valid = len(packet) >= 6 and packet == _checksummed(packet[:-2]) and packet[2] == self._FROM_HOST
        return packet[:-2] if valid else b""

    def _packet(self, opcode: int, data: bytes = b"", status: int = 0) -> bytes:
        return _checksummed(bytes([len(data) + 4, opcode, self._FROM_SCANNER, status]) + data)


class SsiScanner(ZebraScanner):
    """One that has been set to "Send Packeted Decode Data"."""

    packeted = True


def _checksummed(packet: bytes) -> bytes:
    return packet + struct.pack(">H", -sum(packet) % 0x10000)
