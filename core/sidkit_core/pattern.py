"""A finger stored as cells, each a small wave (SID-0001)."""

from .value import Value


class Pattern(Value):
    def __init__(self, cells: bytes, position: int = 0, quality: int = 0, impression: int = 0) -> None:
        self.cells = cells
        self.position = position
        self.quality = quality
        self.impression = impression

    @property
    def enrolled(self) -> bool:
        return bool(self.cells)
