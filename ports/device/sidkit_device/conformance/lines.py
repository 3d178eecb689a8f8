"""The lines of a request and of an answer: a name, and then numbers, words and bytes, parted by spaces."""

from sidkit_core.minutiae import Minutia

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import TypeAlias

    from sidkit_core.base.dates import Date
    from sidkit_core.errors import Notice

    Line: TypeAlias = Sequence[object]
    Lines: TypeAlias = Iterator[Line]

NOTHING = "-"


class Request:
    """A line that is left out stands for its default. Long bytes come in several lines of one name."""

    def __init__(self, lines: "Iterable[str]") -> None:
        self._rows: dict[str, list[list[str]]] = {}
        for line in lines:
            words = line.split()
            self._rows.setdefault(words[0], []).append(words[1:])

    def rows(self, name: str, index: int | None = None) -> list[list[str]]:
        """With an `index`, return the rest of those rows that begin with it."""
        rows = self._rows.get(name, [])
        return rows if index is None else [row[1:] for row in rows if int(row[0]) == index]

    def word(self, name: str, default: str = "") -> str:
        return (self.rows(name) or [[default]])[0][0]

    def number(self, name: str, default: int = 0) -> int:
        return int(self.word(name, str(default)))

    def numbers(self, name: str) -> list[int]:
        return [int(word) for row in self.rows(name) for word in row]

    def data(self, name: str, index: int | None = None) -> bytes:
        return b"".join([bytes.fromhex(row[0]) for row in self.rows(name, index) if row[0] != NOTHING])

    def today(self) -> "Date | None":
        parts = self.numbers("today")
        return (parts[0], parts[1], parts[2]) if parts else None

    def minutiae(self, name: str, index: int | None = None) -> list[Minutia]:
        return [Minutia(*[int(word) for word in row]) for row in self.rows(name, index)]


def spelled(line: "Line") -> str:
    return " ".join([_spelled(value) for value in line])


def minutia_lines(name: str, minutiae: "Iterable[Minutia]", *index: int) -> "Lines":
    for each in minutiae:
        yield (name,) + index + (each.x, each.y, each.angle, each.kind, each.quality)


def warning_lines(warnings: "Iterable[Notice]") -> "Lines":
    """They are in the order of the alphabet, so that a port may find them in any."""
    for code in sorted([notice.code for notice in warnings]):
        yield "warning", code


def _spelled(value: object) -> str:
    if isinstance(value, (bytes, bytearray, memoryview)):
        return bytes(value).hex() or NOTHING
    if isinstance(value, bool):
        return "01"[value]
    return NOTHING if value is None else str(value)
