"""Writes a payload from the tables of Annexes A and B, and says what is in it. It uses none of the core."""

import struct
from dataclasses import dataclass, field
from datetime import date
from random import Random
from typing import Literal

Order = Literal["big", "little"]

_TEXTS = {
    "document_number": 9, "personal_number": 14, "primary_identifier": 20, "secondary_identifier": 20,
    "place_of_birth": 20, "place_of_issue": 20,
}  # fmt: skip
_NOT_ENROLLED = (101, 102)


@dataclass
class Finger:
    """A minutia is x and y in hundredths of a millimetre, 256ths of a turn, and its type."""

    position: int
    minutiae: list[tuple[int, int, int, int]]
    quality: int = 80
    impression: int = 0

    def packed(self) -> bytes:
        head = bytes([self.position, self.impression, self.quality, len(self.minutiae)])
        return head + b"".join(struct.pack(">HHB", kind << 14 | x, y, a) for x, y, a, kind in self.minutiae)

    def told(self, slot: int) -> list[str]:
        position = self.position if self.position <= 10 else 0
        if self.quality in _NOT_ENROLLED or not self.minutiae:
            return [f"finger {slot} {position} 0", f"impression {slot} 0"]
        quality = self.quality if self.quality <= 100 else 0
        rows = [f"minutia {slot} {10 * x} {10 * y} {45 * a} {kind} 0" for x, y, a, kind in self.minutiae]
        return [f"finger {slot} {position} {quality}", f"impression {slot} {self.impression % 16}", *rows]


def finger(position: int, count: int = 2, quality: int = 80, impression: int = 0) -> Finger:
    pick = Random(position * 100 + count).randrange
    minutiae = [(pick(100, 1500), pick(100, 1800), pick(256), pick(3)) for _ in range(count)]
    return Finger(position, minutiae, quality, impression)


@dataclass
class Payload:
    """The defaults follow the standard, and the later fields are ways in which an issuer may not.

    `times` are seconds added to the birth, the issue and the expiry. `room` is what each finger is padded
    to, and `padded_to` both. The `extra`s are added to the two lengths. `patches` overwrite bytes at last.
    """

    first: Finger = field(default_factory=lambda: finger(2))
    second: Finger = field(default_factory=lambda: finger(7, 1))
    issuing_authority: int = 608
    nationality: int = 356
    document_number: str | bytes = "X00000001"
    personal_number: str | bytes = "P-1"
    primary_identifier: str | bytes = "SPECIMEN"
    secondary_identifier: str | bytes = "ANA"
    place_of_birth: str | bytes = "ILOILO"
    place_of_issue: str | bytes = "MANILA"
    gender: str = "f"
    date_of_birth: date = date(1988, 2, 29)
    issue_date: date = date(2026, 5, 17)
    expiry_date: date = date(2031, 5, 16)
    pattern: bool = False

    encoding: str = "iso8859-15"
    filler: bytes = b"\0"
    header_order: Order = "big"
    country_order: Order = "big"
    date_order: Order = "big"
    times: tuple[int, int, int] = (0, 0, 0)
    room: int = 0
    padded_to: int = 0
    bioapi_extra: int = 0
    record_extra: int = 0
    patches: dict[int, int] = field(default_factory=dict)

    def packed(self) -> bytes:
        record = self._pattern_record() if self.pattern else self._minutiae_record()
        sign = ">" if self.header_order == "big" else "<"
        length, kind = max(0, 16 + len(record) + self.bioapi_extra), 0x0301 if self.pattern else 0x0203
        header = struct.pack(sign + "IBBHHBBI", length, 1, 4, 0x0101, kind, 80, 2, 8)
        data = bytearray((header + record).ljust(self.padded_to, b"\0") + self._holder())
        for at, byte in self.patches.items():
            data[at] = byte
        return bytes(data)

    def told(self, today: date | None) -> list[str]:
        """Return what a reader must find, but for its warnings."""
        lines = ["profile " + ("SID-0001" if self.pattern else "SID-0002"), "gender " + self.gender.lower()]
        for slot, each in enumerate((self.first, self.second)):
            lines += [line for line in each.told(slot) if not (self.pattern and line.startswith("minutia"))]
        lines += [f"{name} {getattr(self, name)}" for name in ("issuing_authority", "nationality")]
        for name in _TEXTS:
            if isinstance(text := getattr(self, name), str):
                lines.append(f"{name} {text.rstrip(' ').encode().hex() or '-'}")
        for name in ("date_of_birth", "issue_date", "expiry_date"):
            lines.append(f"{name} {spelled_date(getattr(self, name))}")
        if today is None:
            return [*lines, "status date-unknown"]
        state = "not-yet-valid" if today < self.issue_date else "expired" if today > self.expiry_date else ""
        return [*lines, "status " + (state or "valid")]

    def _minutiae_record(self) -> bytes:
        body = b"".join(each.packed().ljust(self.room, b"\0") for each in (self.first, self.second))
        length = (22 + len(body) + self.record_extra) % 65536
        return b"FMR\0 11\0" + struct.pack(">6HBB", length, 0, 600, 600, 197, 197, 1, 0) + body

    def _pattern_record(self) -> bytes:
        grid = bytes([14, 16, 6, 6, 0, 0, 3, 3, 3, 3, 6, 0, 0])
        record = b"FPR\0 01\0" + struct.pack(">IHBHH", 552 + self.record_extra, 0, 1, 87, 87) + grid
        for each in (self.first, self.second):
            cells = (each.packed()[4:] * 252)[:252].ljust(252, b"\0")
            record += bytes([each.position, each.impression, 0, each.quality, 0, 254, 0]) + cells + b"\xff"
        return record

    def _holder(self) -> bytes:
        number, personal, primary, secondary, born_in, issued_in = map(self._text, _TEXTS)
        issuer, nationality = (
            code.to_bytes(2, self.country_order) for code in (self.issuing_authority, self.nationality)
        )
        birth, issue, expiry = (
            (((day - date(1970, 1, 1)).days * 86_400 + time) % 2**32).to_bytes(4, self.date_order)
            for day, time in zip(
                (self.date_of_birth, self.issue_date, self.expiry_date), self.times, strict=True
            )
        )
        start = issuer + number + personal + expiry + primary + secondary + nationality + born_in
        return start + birth + self.gender.encode() + issue + issued_in

    def _text(self, name: str) -> bytes:
        text = getattr(self, name)
        data = text if isinstance(text, bytes) else text.encode(self.encoding, "replace")
        return bytes(data + b"\0" + self.filler * 20)[: _TEXTS[name]]


def spelled_date(day: date) -> str:
    return f"{day.year} {day.month} {day.day}"
