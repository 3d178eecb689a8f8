"""Finds the payload in what a scanner sent: any prefix or suffix, an AIM identifier, an ECI.

Every byte value occurs in a payload, so nothing but its own length can frame it.
"""

from ..errors import InputError
from ..records import sid
from ..records.sid import Sid

_SCAN_AGAIN = "; bytes were lost or changed on the way, so scan it again"


def find_start(data: bytes, offset: int = 0) -> int:
    """Return where the first payload at or after `offset` begins, or -1."""
    mark = data.find(b"R\0 ", offset + sid.HEADER_SIZE + 2)
    while mark >= 0:
        start = mark - 2 - sid.HEADER_SIZE
        if sid.announced_size(data[start : start + sid.PREAMBLE_SIZE]):
            return start
        mark = data.find(b"R\0 ", mark + 1)
    return -1


def decode(data: bytes) -> Sid:
    """Read the one document in a capture, or a bare payload."""
    if not data:
        raise InputError("empty", "the file is empty")
    failures = []
    for reading in _readings(data):
        try:
            return _decode_framed(reading)
        except InputError as error:
            failures.append(error)
    raise failures[0]


def _readings(data: bytes) -> list[bytes]:
    """Under the ECI protocol each 0x5C is sent twice. `]L1` says so, `]L2` denies it, the rest is silent."""
    halved = data.replace(b"\\\\", b"\\")
    prefix = halved[: max(0, find_start(halved))]
    if b"]L1" in prefix:
        return [halved]
    return [data] if b"]L2" in prefix or halved == data else [data, halved]


def _decode_framed(data: bytes) -> Sid:
    start = find_start(data)
    if start < 0:
        raise _diagnose(data)
    end = start + sid.announced_size(data[start : start + sid.PREAMBLE_SIZE])
    payload = data[start:end]
    try:
        document = sid.decode(payload)
    except InputError as error:
        if b"\x11" not in payload and b"\x13" not in payload and error.code == "cut-short":
            cure = "; if the scan was not cut off, check that XON/XOFF flow control is off"
            raise InputError("cut-short", "bytes are missing: " + error.message + cure) from None
        if error.code == "cut-short":
            raise InputError("cut-short", error.message + "; scan it again") from None
        raise InputError("damaged", error.message + _SCAN_AGAIN) from None
    if find_start(data[end:].replace(payload, b"")) >= 0:
        raise InputError("two-documents", "this holds more than one document; give them one at a time")
    return document


def _diagnose(data: bytes) -> InputError:
    if b"FMR 11" in data or b"FPR 01" in data:
        return InputError(
            "nuls-lost", "the NUL bytes were lost, as in keyboard mode; use the scanner in serial mode"
        )
    if b"FMR\0 11\0" in data or b"FPR\0 01\0" in data:
        return InputError("damaged", "the payload's header is damaged" + _SCAN_AGAIN)
    return InputError("not-a-sid", "this is not a seafarer's identity document")
