"""A stored finger's minutiae in a tenth of the memory, for the time that the extractor needs the rest."""

from array import array

from sidkit_core.minutiae import Minutia

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class PackedMinutiae:
    """Reads as a list of them. A document's places are under 60 mm, so each number fits 16 bits."""

    def __init__(self, minutiae: "list[Minutia]") -> None:
        rows = ((each.x, each.y, each.angle, each.kind, each.quality) for each in minutiae)
        self._numbers = array("H", [number for row in rows for number in row])

    def __len__(self) -> int:
        return len(self._numbers) // 5

    def __getitem__(self, index: "Any") -> "Any":
        return list(self)[index]

    def __iter__(self) -> "Iterator[Minutia]":
        numbers = self._numbers
        return (Minutia(*numbers[at : at + 5]) for at in range(0, len(numbers), 5))
