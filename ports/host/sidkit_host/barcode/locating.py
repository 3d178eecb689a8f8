"""Finds the places in a picture that look like the inside of a PDF417 symbol, at any size and angle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

_STRIDE, _CELL = 3, 5  # a gradient every third pixel, out of step with JPEG's blocks; 5 x 5 to a cell
_SPAN = 5  # cells that must agree, each way: somewhat under the height of the smallest symbol
_LEAST_SIDE = 100
_LEAST_SCORE = 0.2
_MOST_SPOTS = 60  # at each size


@dataclass(frozen=True)
class Spot:
    """Points and directions are complex numbers, x + yj, in the picture's pixels."""

    centre: complex
    across: complex  # the unit vector across the bars
    reduction: int  # at which it was seen; a module is then between one and three pixels
    score: float


class Pyramid:
    """A picture, and its halvings by their reduction."""

    def __init__(self, picture: Image) -> None:
        self.levels = {1: picture}
        reduction = 1
        while min(picture.size) >= 2 * _LEAST_SIDE:
            picture, reduction = picture.reduce(2), 2 * reduction
            self.levels[reduction] = picture


def spots(pyramid: Pyramid) -> list[Spot]:
    """Return the likeliest first. A symbol gives several, and other things give some too."""
    found = [spot for reduction, level in pyramid.levels.items() for spot in _spots(level, reduction)]
    return sorted(found, key=lambda spot: -spot.score)


def _spots(level: Image, reduction: int) -> list[Spot]:
    pitch = _STRIDE * _CELL
    if min(level.size) <= pitch * _SPAN:
        return []
    direction, energy = _structure(np.asarray(level))
    lean = direction / (energy + 200)  # so that faint noise has no direction
    agreed = _window_mean(lean)
    # Rows put a quarter of a symbol's edges across the bars. Stripes and linear bar codes have none.
    coherence = abs(agreed)
    score = np.minimum(coherence, 0.5) - 2 * np.maximum(coherence - 0.75, 0)
    # A symbol is equally busy all over, unlike lettering or the edge of a card.
    contrast = np.sqrt(energy)
    score *= (_window_mean(contrast) ** 2 / (_window_mean(energy) + 1)) ** 4
    score *= (_window_mean(contrast) / 100) ** 0.25 * 1.5
    found: list[Spot] = []
    while len(found) < _MOST_SPOTS:
        row, column = divmod(int(score.argmax()), score.shape[1])
        if score[row, column] < _LEAST_SCORE:
            break
        centre = complex(column + _SPAN / 2, row + _SPAN / 2) * pitch * reduction
        across = complex(np.exp(0.5j * np.angle(agreed[row, column])))
        found.append(Spot(centre, across, reduction, float(score[row, column])))
        score[max(0, row - _SPAN) : row + _SPAN + 1, max(0, column - _SPAN) : column + _SPAN + 1] = 0
    return found


def _structure(pixels: NDArray[np.uint8]) -> tuple[NDArray[np.complex64], NDArray[np.float32]]:
    """Sum, for each cell, the squared gradients as complex numbers, and their sizes."""
    rows, columns = ((side - 1) // (_STRIDE * _CELL) for side in pixels.shape)
    a, b, c, d = (
        pixels[y::_STRIDE, x::_STRIDE][: rows * _CELL, : columns * _CELL].astype(np.float32)
        for y in (0, 1)
        for x in (0, 1)
    )
    falling, rising = d - a, b - c  # along the two diagonals

    def cells(values: NDArray[np.float32]) -> NDArray[np.float32]:
        bands = values.reshape(rows, _CELL, -1).sum(axis=1)
        sums: NDArray[np.float32] = bands.reshape(rows, columns, _CELL) @ np.ones(_CELL, np.float32)
        return sums

    ff, rr, fr = cells(falling * falling), cells(rising * rising), cells(falling * rising)
    return (2 * fr + 1j * (ff - rr)).astype(np.complex64), ff + rr


def _window_mean(cells: NDArray[np.inexact]) -> NDArray[np.inexact]:
    for _ in range(2):
        count = len(cells) - _SPAN + 1
        cells = sum((cells[shift : shift + count] for shift in range(1, _SPAN)), cells[:count]).T
    return cells / _SPAN**2
