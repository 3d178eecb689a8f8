"""The symbol that SID-0002 5.2.1 prescribes, and what was read from one."""

from dataclasses import dataclass

from sidkit_core.errors import InputError, Notice
from sidkit_core.wire import capture

WORD = 17  # modules in a codeword

Outline = tuple[complex, ...]  # points are x + yj, in a picture's pixels

_WORN_PERCENT = 50


@dataclass(frozen=True)
class Geometry:
    columns: int
    rows: int
    level: int

    @property
    def check_words(self) -> int:
        return 2 << self.level

    @property
    def data_words(self) -> int:
        return self.columns * self.rows - self.check_words

    @property
    def width(self) -> int:
        """In modules: start, left row indicator, data, right row indicator, stop and its closing bar."""
        return WORD * (self.columns + 4) + 1

    def __str__(self) -> str:
        return f"{self.columns} columns, {self.rows} rows, level {self.level}"


PRESCRIBED = Geometry(columns=16, rows=40, level=5)


@dataclass(frozen=True)
class Condition:
    """How a symbol was printed, and how many of its codewords had to be corrected in this picture."""

    geometry: Geometry
    damaged_words: int

    @property
    def prescribed(self) -> bool:
        return self.geometry == PRESCRIBED

    @property
    def used_percent(self) -> int:
        """The share of error correction used up, for a scanner that spends two check words on each."""
        return min(100, 200 * self.damaged_words // self.geometry.check_words)

    @property
    def warnings(self) -> list[Notice]:
        found = []
        if not self.prescribed:
            found.append(Notice("geometry", f"the bar code has {self.geometry}, not {PRESCRIBED}"))
        if self.used_percent >= _WORN_PERCENT:
            cure = "if a sharp picture shows the same, have the document replaced"
            found.append(Notice("worn", f"{self.used_percent}% of the error correction is used up; {cure}"))
        return found


@dataclass(frozen=True)
class Symbol:
    payload: bytes
    condition: Condition | None = None


@dataclass(frozen=True)
class Sighting:
    """A symbol in a picture: what it holds, or why that is not known."""

    outcome: Symbol | InputError
    outline: Outline
    geometry: Geometry | None = None

    @property
    def is_document(self) -> bool:
        if isinstance(self.outcome, Symbol):
            return capture.is_marked(self.outcome.payload)
        return self.geometry == PRESCRIBED
