"""Cuts a zone into one small upright picture for each character."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from sidkit_core.mrz.layout import Layout

from .locating import Block
from .marks import Array

WIDTH, HEIGHT = 22, 32  # of a cell, in its own pixels
BOX = (10.0, 17.0)  # what a character's strokes span in it

_FAINT = 0.2  # of the ink's depth: noise and security printing
_PITCH = 20  # pixels, to which a finer picture is reduced


@dataclass(frozen=True)
class Grid:
    """Each character's centre, by line and column. `size` is a character's, in pitches."""

    layout: Layout
    centres: Array
    size: tuple[float, float] = (0.6, 0.95)

    @classmethod
    def through(cls, block: Block, scale: float) -> "Grid":
        places = block.lines * block.layout.width + block.columns
        return cls(block.layout, _smooth(block.layout, places, block.centres * scale))

    def upside_down(self) -> "Grid":
        return replace(self, centres=self.centres[::-1, ::-1])

    def axes(self) -> tuple[Array, Array]:
        """Return how far one pixel of each cell reaches in the picture, across and down."""
        across, down = np.gradient(self.centres, axis=1), np.gradient(self.centres, axis=0)
        down = down * abs(across).mean() / abs(down).mean()
        return across.ravel() * self.size[0] / BOX[0], down.ravel() * self.size[1] / BOX[1]

    def moved(self, shifts: Array, weights: Array) -> "Grid":
        """Return the smooth grid that follows these shifts, which are in the cells' pixels."""
        across, down = self.axes()
        centres = self.centres.ravel() + shifts.real * across + shifts.imag * down
        return replace(self, centres=_smooth(self.layout, np.arange(len(centres)), centres, weights))


def _smooth(layout: Layout, places: Array, centres: Array, weights: Array | None = None) -> Array:
    """A quartic follows both perspective and a bent page."""
    line, column = np.divmod(np.arange(layout.size), layout.width)
    x = column / layout.width - 0.5
    terms = np.stack([x, x**2, x**3, x**4, line * x, *(line == each for each in range(line[-1] + 1))], axis=1)
    weights = np.ones(len(places)) if weights is None else weights
    fitted = np.linalg.lstsq(terms[places] * weights[:, None], centres * weights)[0]
    return np.asarray(terms @ fitted).reshape(-1, layout.width)


class Patch:
    """The part of a picture around a zone."""

    def __init__(self, picture: Image.Image, grid: Grid, dark: bool) -> None:
        pitch = abs(np.diff(grid.centres)).mean()
        x, y = grid.centres.real, grid.centres.imag
        left, top = (max(0, int(part.min() - 2 * pitch)) for part in (x, y))
        part = picture.crop(
            (
                left,
                top,
                min(picture.width, int(x.max() + 2 * pitch)),
                min(picture.height, int(y.max() + 2 * pitch)),
            )
        )
        size = [max(2, round(side * _PITCH / pitch)) for side in part.size]
        self._corner, self._scale = complex(left, top), (size[0] / part.width, size[1] / part.height)
        shades = np.asarray(part.resize((size[0], size[1]), Image.Resampling.BICUBIC), np.float32)
        self._ink = -shades if dark else shades

    def cells(self, grid: Grid, places: Array | slice = slice(None)) -> Array:
        """Return each character with 0 for paper and about 1 for ink, and without its neighbours."""
        across, down = (axis[places, None, None] for axis in grid.axes())
        x, y = np.arange(WIDTH) - (WIDTH - 1) / 2, np.arange(HEIGHT)[:, None] - (HEIGHT - 1) / 2
        cells = self._at(grid.centres.reshape(-1, 1, 1)[places] - self._corner + x * across + y * down)
        paper, ink = np.percentile(cells[:, 3:-3, 2:-2], [30, 96], axis=(1, 2), keepdims=True)
        cells = (cells - paper) / np.maximum(ink - paper, 1)
        cells = (cells - _FAINT).clip(0, 1 - _FAINT / 2)
        own = (BOX[0] / grid.size[0] / 2 + 0.7 - abs(x)).clip(0, 1)
        return np.asarray(cells * own, np.float32)

    def _at(self, points: Array) -> Array:
        height, width = self._ink.shape
        x = (points.real * self._scale[0] - 0.5).clip(0, width - 1.001).astype(np.float32)
        y = (points.imag * self._scale[1] - 0.5).clip(0, height - 1.001).astype(np.float32)
        (x, left), (y, top) = np.modf(x), np.modf(y)
        corner, ink = top.astype(int) * width + left.astype(int), self._ink.ravel()
        upper, lower = (ink[at] * (1 - x) + ink[at + 1] * x for at in (corner, corner + width))
        return np.asarray(upper * (1 - y) + lower * y)
