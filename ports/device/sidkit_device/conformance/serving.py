"""The core as an implementation for `sidkit conform`, on CPython and on MicroPython. No handheld loads it."""

import sys

from sidkit_core.errors import SidkitError

from .lines import Request, spelled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

# Each kind is answered by the function of its name, in this module.
KINDS = {
    "payloads": "documents", "documents": "documents", "scanners": "documents", "zone": "documents",
    "comparison": "matching", "joining": "matching", "extraction": "images", "pattern": "images",
    "procedure": "transactions", "lockout": "transactions", "status": "transactions",
    "tlv": "cards", "pruning": "cards", "ordering": "cards", "preparation": "cards",
}  # fmt: skip


def serve_console() -> None:
    """Serve on standard input and output, which on a board are its USB port."""

    def write_line(text: str) -> None:
        sys.stdout.write(text + "\n")
        if text == "end" and sys.implementation.name != "micropython":
            sys.stdout.flush()

    serve(sys.stdin.readline, write_line)


def serve(read_line: "Callable[[], str]", write_line: "Callable[[str], object]") -> None:
    """Answer requests until the input ends."""
    lines: list[str] = []
    while line := read_line():
        if line.strip() == "end":
            for text in answer_or_fault(lines[0] if lines else "", lines[1:]):
                write_line(text)
            write_line("end")
            lines = []
        elif line.strip():
            lines.append(line.strip())


def answer_or_fault(kind: str, lines: "Iterable[str]") -> "Iterator[str]":
    try:
        yield from answer(kind, lines)
    except Exception as error:  # noqa: BLE001 - the vector fails, and the next one is still tried
        yield "fault " + type(error).__name__


def answer(kind: str, lines: "Iterable[str]") -> "Iterator[str]":
    if kind not in KINDS:
        yield "unsupported"
        return
    module = __import__("sidkit_device.conformance." + KINDS[kind], None, None, [kind])
    try:
        for line in getattr(module, kind)(Request(lines)):
            yield spelled(line)
    except SidkitError as error:
        yield "error " + error.code
