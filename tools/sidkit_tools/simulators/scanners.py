"""Bar code scanners: one that sends a plain stream, and one that speaks Zebra's SSI."""

import struct
from collections import deque

from .terminal import Simulator


class Scanner(Simulator[bytes]):
    """`aim` is the AIM identifier to send, if any. Under `]L1` there is an ECI, and each 0x5C is doubled."""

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


class SsiScanner(Scanner):
    """Multipacket option 1. Each word put in `faults` spoils one sending: `flip`, `drop`, `cut` or `deaf`."""

    protocol = "ssi"

    _DECODE_DATA, _ACK, _PDF417 = 0xF3, 0xD0, 0x11
    _FROM_SCANNER, _FROM_HOST = 0, 4
    _MOST_DATA = 250
    _RESPONSE_SECONDS = 2

    def __init__(
        self, baud: int | None = None, prefix: bytes = b"", aim: str = "", suffix: bytes = b"\r\n"
    ) -> None:
        super().__init__(baud, prefix, aim, suffix)
        self.faults: deque[str] = deque()

    def _serve(self) -> None:
        if self._someone_listens() and self.waiting:
            scan = self.waiting.popleft()
            for start in range(0, len(scan), self._MOST_DATA):
                end = start + self._MOST_DATA
                if not any(self._send(scan[start:end], end < len(scan), attempt > 0) for attempt in range(3)):
                    return

    def _send(self, data: bytes, more: bool, again: bool) -> bool:
        """Say whether the host acknowledged the packet."""
        header = len(data) + 5, self._DECODE_DATA, self._FROM_SCANNER, more << 1 | again, self._PDF417
        packet = bytes(header) + data
        packet += struct.pack(">H", -sum(packet) % 0x10000)
        fault = self.faults.popleft() if self.faults else ""
        spoilt = {"flip": packet[:5] + bytes([packet[5] ^ 4]) + packet[6:], "drop": b"", "cut": packet[:-3]}
        self._received.clear()
        self._write(spoilt.get(fault, packet))
        answer = self._read(1, self._RESPONSE_SECONDS)
        answer += self._read(answer[0] + 1, 1) if answer else b""
        valid = len(answer) >= 6 and struct.pack(">H", -sum(answer[:-2]) % 0x10000) == answer[-2:]
        return valid and tuple(answer[1:3]) == (self._ACK, self._FROM_HOST) and fault != "deaf"
