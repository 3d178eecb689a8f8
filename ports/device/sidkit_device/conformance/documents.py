"""Answers about what a document holds, and how it arrives."""

from sidkit_core.errors import SidkitError
from sidkit_core.minutiae import Template
from sidkit_core.mrz.zone import decode, from_scan
from sidkit_core.records import holder, sid
from sidkit_core.wire import capture
from sidkit_core.wire.scanner import Scanner

from .lines import Request, minutia_lines, warning_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .lines import Line, Lines

_TICK_MS = 10
_ZONE_FIELDS = (
    "document_code", "issuing_state", "document_number", "expiry_date", "date_of_birth", "nationality",
    "optional_data", "personal_number", "primary_identifier", "secondary_identifier", "truncated", "password",
)  # fmt: skip


def payloads(asked: Request) -> "Lines":
    return _document(sid.decode(asked.data("bytes"), bool(asked.number("vouched"))), asked)


def documents(asked: Request) -> "Lines":
    return _document(capture.decode(asked.data("bytes"), bool(asked.number("vouched"))), asked)


def scanners(asked: Request) -> "Lines":
    """A step is `bytes`, which come at once, or milliseconds of `silence`, which pass ten at a time."""
    scanner, sent, received = Scanner(asked.word("protocol"), bool(asked.number("trigger"))), b"", b""
    for what, value in asked.rows("step"):
        if what == "part":  # of bytes that are too many for a line
            received += bytes.fromhex(value)
            continue
        if what == "silence":
            steps = [(b"", _TICK_MS)] * (int(value) // _TICK_MS)
        else:
            steps, received = [(received + bytes.fromhex(value), 0)], b""
        for data, elapsed_ms in steps:
            reply, event = scanner.step(data, elapsed_ms)
            sent += reply
            if isinstance(event, SidkitError):
                yield "event", "error", event.code
            elif isinstance(event, sid.Sid):
                yield "event", "document", event.holder.document_id.encode()
                yield from warning_lines(event.warnings)
    yield "sent", sent


def zone(asked: Request) -> "Lines":
    read = (from_scan if asked.number("scanned") else decode)(asked.data("bytes"), asked.today())
    yield "format", read.format
    for name in _ZONE_FIELDS:
        yield _field(name, getattr(read, name))
    yield "gender", read.gender
    yield "status", read.status(asked.today())
    yield from warning_lines(read.warnings)


def _document(document: sid.Sid, asked: Request) -> "Lines":
    yield "profile", document.profile
    for slot, finger in enumerate(document.fingers):
        yield "finger", slot, finger.position, finger.quality
        yield "impression", slot, finger.impression
        if isinstance(finger, Template):
            yield from minutia_lines("minutia", finger.minutiae, slot)
        else:
            yield "cells", slot, finger.cells
    for name, _, kind in holder.FIELDS:
        value = getattr(document.holder, name)
        yield (name, value) if kind == holder.GENDER else _field(name, value)
    yield "status", document.status(asked.today())
    yield from warning_lines(document.warnings)


def _field(name: str, value: object) -> "Line":
    """A text is its bytes in UTF-8, and a date is three numbers."""
    if isinstance(value, tuple):
        return (name,) + value
    return name, value.encode() if isinstance(value, str) else value
