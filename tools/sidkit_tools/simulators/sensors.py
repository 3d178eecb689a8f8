"""Fingerprint modules: an EF01, which gives images, and a Suprema SFM, which gives templates."""

import struct
import time
from collections import deque

import numpy as np
from numpy.typing import NDArray

from .terminal import Simulator


class Ef01Sensor(Simulator[bytes]):
    """Each word put in `faults` spoils one upload: `flip`, `drop` or `stall`.

    A finger lies on the glass for `dwell` requests for an image, and is then lifted. A new baud rate
    holds from the next command, or on a module that is not `prompt` from its next start.
    """

    protocol = "ef01"
    rate = 57_600

    def __init__(
        self,
        baud: int | None = None,
        size: tuple[int, int] = (256, 288),
        packet_size: int = 128,
        password: int = 0,
        dwell: int = 1,
        prompt: bool = True,
    ) -> None:
        super().__init__(baud)
        self.faults: deque[str] = deque()
        self._size = size
        self.packet_size = packet_size
        self._saved_rate: int | None = None
        self._prompt = prompt
        self._password = password
        self._dwell = dwell
        self._unlocked = password == 0
        self._image = b""
        self._glass: deque[bytes] = deque()

    def touch(self, pixels: NDArray[np.uint8]) -> None:
        """Lay this image on the middle of the glass."""
        width, height = self._size
        padded = np.pad(pixels, ((height, height), (width, width)), constant_values=255)
        top, left = (padded.shape[0] - height) // 2, (padded.shape[1] - width) // 2
        nibbles = padded[top : top + height, left : left + width].ravel() >> 4
        self.waiting.append((nibbles[0::2] << 4 | nibbles[1::2]).tobytes())

    def plug(self) -> None:
        self.rate = self._saved_rate or self.rate
        super().plug()

    def _serve(self) -> None:
        if self._read(1, 1) != b"\xef" or self._read(5, 1) != b"\x01\xff\xff\xff\xff":
            return
        header = self._read(3, 1)
        rest = self._read(int.from_bytes(header[1:]), 1)
        body = rest[:-2]
        if not body or header[0] != 1 or int.from_bytes(rest[-2:]) != sum(header + body):
            self._reply(0x01)
        elif body[0] == 0x13:  # VfyPwd
            self._unlocked = int.from_bytes(body[1:]) == self._password
            self._reply(0x00 if self._unlocked else 0x13)
        elif not self._unlocked:
            self._reply(0x21)
        elif body[0] == 0x01:  # GenImg
            self._take_image()
        elif body[0] == 0x0A:  # UpImage
            self._upload()
        elif body[0] == 0x0F:  # ReadSysPara
            size_code, rate_code = self.packet_size.bit_length() - 6, (self._saved_rate or self.rate) // 9600
            self._reply(0x00, struct.pack(">4HI2H", 4, 0, 200, 3, 0xFFFFFFFF, size_code, rate_code))
        elif body[0] == 0x0E and len(body) == 3:  # SetSysPara
            self._set(body[1], body[2])
        else:
            self._reply(0x01)

    def _set(self, number: int, value: int) -> None:
        if number == 4 and value in (1, 2, 4, 6, 12):
            self._reply(0x00)
            self._saved_rate = 9600 * value
            self.rate = self._saved_rate if self._prompt else self.rate
        elif number == 6 and value < 4:
            self._reply(0x00)
            self.packet_size = 32 << value
        else:
            self._reply(0x1A)

    def _take_image(self) -> None:
        if not self._glass and self.waiting:
            self._glass.extend([self.waiting.popleft()] * self._dwell + [b""])
        self._image = self._glass.popleft() if self._glass else b""
        self._reply(0x00 if self._image else 0x02)

    def _upload(self) -> None:
        self._reply(0x00 if self._image else 0x0F)
        image, step = self._image, self.packet_size
        packets = [
            self._packet(2 if start + step < len(image) else 8, image[start : start + step])
            for start in range(0, len(image), step)
        ]
        match self.faults.popleft() if self.faults else "":
            case "flip":
                packets[9] = packets[9][:20] + bytes([packets[9][20] ^ 4]) + packets[9][21:]
            case "drop":
                del packets[9]
            case "stall":
                del packets[9:]
        self._write(b"".join(packets))

    def _reply(self, result: int, data: bytes = b"") -> None:
        self._write(self._packet(7, bytes([result]) + data))

    @staticmethod
    def _packet(kind: int, body: bytes) -> bytes:
        counted = struct.pack(">BH", kind, len(body) + 2) + body
        return struct.pack(">HI", 0xEF01, 0xFFFFFFFF) + counted + struct.pack(">H", sum(counted) % 0x10000)


class SfmSensor(Simulator[bytes]):
    """`iso` is False for a model that has only Suprema's own templates.

    A finger lies on the glass for `dwell` scans, and is then away for the whole of one. Unless `baud` asks
    for a real pace, that scan times out as soon as another finger is waiting.
    """

    protocol = "sfm"
    rate = 115_200

    _PACKET = struct.Struct("<BBIIB")
    _SW, _SR, _SS, _ST, _CA = 0x01, 0x03, 0x04, 0x21, 0x60
    _TIMEOUT, _SEND_SCAN_SUCCESS, _TEMPLATE_TYPE = 0x62, 0x75, 0x96
    _SUCCESS, _SCAN_SUCCESS, _NOT_FOUND, _TRY_AGAIN, _TIME_OUT = 0x61, 0x62, 0x69, 0x6B, 0x6C
    _UNSUPPORTED, _BUSY, _CANCELED = 0x75, 0x80, 0x81

    def __init__(self, baud: int | None = None, iso: bool = True, dwell: int = 1) -> None:
        super().__init__(baud)
        self._dwell = dwell
        self._glass: deque[bytes | None] = deque()  # what the coming scans will find
        self._iso = iso

    def touch(self, record: bytes) -> None:
        """Lay a finger that gives this ISO 19794-2:2005 record. No bytes are a finger too poor to use."""
        self.waiting.append(record)

    def plug(self) -> None:
        self.settings = {self._TIMEOUT: 0x3A, self._SEND_SCAN_SUCCESS: 0x31}
        if self._iso:
            self.settings[self._TEMPLATE_TYPE] = 0x30
        self._scan_ends: float | None = None
        super().plug()

    def _serve(self) -> None:
        if self._read(1, 0) == b"\x40":
            packet = b"\x40" + self._read(12, 1)
            if packet[11:] == bytes([sum(packet[:11]) % 256, 0x0A]):
                _, command, _, size, flag = self._PACKET.unpack(packet[:11])
                self._obey(command, size, flag)
        elif self._scan_ends is not None:
            self._scan(time.monotonic() > self._scan_ends or bool(self.waiting and not self._baud))

    def _scan(self, timed_out: bool) -> None:
        if not self._glass and self.waiting:
            self._glass.extend([self.waiting.popleft()] * self._dwell + [None])
        if timed_out or (self._glass and self._glass[0] is not None):
            self._scan_ends = None
            record = self._glass.popleft() if self._glass else None
            if record is None:
                self._respond(self._ST, self._TIME_OUT)
            else:
                self._send_template(record)

    def _obey(self, command: int, size: int, flag: int) -> None:
        if command == self._CA:
            if self._scan_ends is not None:
                self._respond(self._ST, self._CANCELED)
            self._scan_ends = None
            self._respond(command, self._SUCCESS)
        elif self._scan_ends is not None:
            self._respond(command, self._BUSY)
        elif command == self._ST:
            self._scan_ends = time.monotonic() + (self.settings[self._TIMEOUT] - 0x30 or float("inf"))
        elif command == self._SS:
            self._respond(command, self._SUCCESS, param=0x30)
        elif command not in (self._SW, self._SR):
            self._respond(command, self._UNSUPPORTED)
        elif flag not in self.settings:
            self._respond(command, self._NOT_FOUND, param=flag)
        else:
            if command == self._SW:
                self.settings[flag] = size
            self._respond(command, self._SUCCESS, param=flag, size=self.settings[flag])

    def _send_template(self, record: bytes) -> None:
        if self.settings[self._SEND_SCAN_SUCCESS] == 0x31:
            self._respond(self._ST, self._SCAN_SUCCESS)
        if not record:
            self._respond(self._ST, self._TRY_AGAIN)
            return
        template = (record if self.settings.get(self._TEMPLATE_TYPE) == 0x31 else b"E").ljust(384, b"\0")
        self._respond(self._ST, self._SUCCESS, param=80, size=len(template))
        self._write(template + b"\x0a")

    def _respond(self, command: int, error: int, param: int = 0, size: int = 0) -> None:
        packet = self._PACKET.pack(0x40, command, param, size, error)
        self._write(packet + bytes([sum(packet) % 256, 0x0A]))
