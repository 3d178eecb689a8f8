"""The symbol that SID-0002 5.2.1 prescribes, and what was read from one."""

from dataclasses import dataclass

from sidkit_core.errors import Notice

WORD = 17  # modules in a codeword
START = "11111111010101000"
STOP = "111111101000101001"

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
        """In modules: start, left row indicator, data, right row indicator, stop."""
        return len(START) + WORD * (self.columns + 2) + len(STOP)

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
