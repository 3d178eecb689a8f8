"""Follows the rows and columns of codewords outwards from a foothold, however they bend.

The map from lattice to picture is a polynomial, which covers a homography and a curved card alike. Each
round reads the codewords within reach, measures how far each lies from where it was expected, and refits.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL.Image import Resampling
from scipy.ndimage import map_coordinates

from . import foothold, patterns
from .correction import Words
from .foothold import Foothold
from .locating import Pyramid
from .patterns import CLUSTERS, LINES, SAMPLES, Floats
from .symbol import WORD

_MOST_COLUMNS, _MOST_ROWS = 32, 90  # with the row indicators
_COLUMN_STEP, _ROW_STEP = 1, 4
_UNIT_COLUMNS, _UNIT_ROWS = 10, 57  # both some 170 modules
_ROW_POWERS, _COLUMN_POWERS = np.arange(5), np.arange(8)
# How far, in modules at that distance, the terms of each degree may be expected to move a codeword.
_BENDS = np.array([1, 8, 15, 8, 5, 3, 2, 1, 0.1, 0.1, 0.1, 0.1])
_STIFFNESS = np.diag(_BENDS[np.add.outer(_ROW_POWERS, _COLUMN_POWERS)].ravel() ** -2.0)
_COLUMN_NOISE, _ROW_NOISE = 0.2, 0.6  # of one codeword's measured place, in modules


class Lattice:
    """Codeword (row, column) begins at those coordinates, and is of cluster `row % 3`."""

    def __init__(self, pyramid: Pyramid, start: Foothold) -> None:
        self.start = start
        self.rows, self.columns = foothold.ROWS, foothold.COLUMNS
        self.module = abs(start.column_step) / WORD  # in the picture's pixels
        self._bend = np.zeros((2, len(_ROW_POWERS), len(_COLUMN_POWERS)))
        self._cut_out(pyramid)
        for _ in range(3):
            self.refit()

    def points(self, rows: ArrayLike, columns: ArrayLike) -> NDArray[np.complex128]:
        """Return where each of these rows meets each of these columns in the picture."""
        rows, columns = np.asarray(rows), np.asarray(columns)
        down, right = _powers(rows, columns)
        row_shift, column_shift = down @ self._bend @ right.T
        start = self.start
        points: NDArray[np.complex128] = (
            start.origin
            + (rows[:, None] + row_shift) * start.row_step
            + (columns + column_shift) * start.column_step
        )
        return points

    def sample(self, rows: ArrayLike, columns: ArrayLike) -> Floats:
        """Return the picture at those points, with the bars high."""
        where = (self.points(rows, columns) - self._corner) * self._zoom - (0.5 + 0.5j)
        values: Floats = map_coordinates(self._pixels, [where.imag, where.real], np.float32, 1, "nearest")
        return values * self.start.ink

    def lines(self, rows: range, columns: range) -> Floats:
        """Sample codewords: by row, by line within the row, and by `patterns.across`."""
        heights = rows.start + (np.arange(len(rows) * LINES) + 0.5) / LINES
        return self.sample(heights, patterns.across(columns)).reshape(len(rows), LINES, -1)

    def explore(self) -> None:
        """Spread until no side meets any more codewords."""
        while True:
            good = self.likeness > self.usual - 0.12
            rows = _widened(self.rows, good.mean(axis=1), _ROW_STEP, _MOST_ROWS)
            columns = _widened(self.columns, good.mean(axis=0), _COLUMN_STEP, _MOST_COLUMNS)
            if (rows, columns) == (self.rows, self.columns):
                return
            self.rows, self.columns = rows, columns
            self.refit()

    def cover(self, rows: range, columns: range) -> None:
        """Spread over exactly these codewords, across whatever stopped `explore`."""
        while (rows, columns) != (self.rows, self.columns):
            self.rows = _towards(self.rows, rows, _ROW_STEP)
            self.columns = _towards(self.columns, columns, _COLUMN_STEP)
            self.refit()

    def refit(self) -> None:
        lines = self.lines(self.rows, self.columns)
        middle = (lines[:, 0] + lines[:, 2]) / 2 + lines[:, 1] * 2
        shapes = patterns.templates(self.start.blur)
        scores = patterns.likeness(patterns.profiles(middle), self.rows.start, shapes)
        self.words: Words = scores.argmax(axis=2)
        self.likeness: Floats = np.take_along_axis(scores, self.words[..., None], 2)[..., 0]
        self.usual = float(np.quantile(self.likeness, 0.75))
        chosen = shapes[np.array(self.rows)[:, None] % CLUSTERS, self.words]
        left, right, upper, lower = (
            np.einsum("rcs,rcs->rc", patterns.profiles(line, shift), chosen)
            for line, shift in ((middle, -1), (middle, 1), (lines[:, 0], 0), (lines[:, 2], 0))
        )
        self.weights: Floats = np.clip(1 - (self.usual - self.likeness) / 0.2, 1e-3, 1) ** 2
        weight = self.weights.ravel()
        peak = np.average((2 * self.likeness - left - right).ravel(), weights=weight)
        column_miss = np.clip((right - left) / (2 * max(peak, 0.05)), -1, 1) / (SAMPLES * WORD)
        row_miss = np.clip((lower - upper) * 0.5, -0.3, 0.3)
        down, along = _powers(np.array(self.rows) + 0.5, np.array(self.columns) + 0.5)
        terms = np.kron(down, along)
        normal = (terms.T * weight) @ terms
        for bend, miss, noise in zip(
            self._bend, (row_miss, column_miss), (_ROW_NOISE, _COLUMN_NOISE), strict=True
        ):
            target = normal @ bend.ravel() + terms.T @ (weight * miss.ravel())
            bend[:] = np.linalg.solve(normal + _STIFFNESS * noise**2, target).reshape(bend.shape)

    def _cut_out(self, pyramid: Pyramid) -> None:
        """Keep the part of the picture that a symbol could reach, at two to five pixels a module."""
        reduction = max(step for step in pyramid.levels if step == 1 or self.module / step >= 2.4)
        level = pyramid.levels[reduction]
        corners = self.points([-_MOST_ROWS, _MOST_ROWS], [-_MOST_COLUMNS, _MOST_COLUMNS]) / reduction
        left, right = np.clip([corners.real.min(), corners.real.max()], 0, level.width).astype(int)
        top, bottom = np.clip([corners.imag.min(), corners.imag.max()], 0, level.height).astype(int)
        part = level.crop((left, top, right, bottom))
        zoom = 2 if self.module < 2.4 else 1
        self._pixels = np.asarray(part.resize((part.width * zoom, part.height * zoom), Resampling.LANCZOS))
        self._corner, self._zoom = complex(left, top) * reduction, zoom / reduction


def _powers(rows: NDArray[np.floating], columns: NDArray[np.floating]) -> tuple[Floats, Floats]:
    return (
        np.vander(rows / _UNIT_ROWS, len(_ROW_POWERS), increasing=True),
        np.vander(columns / _UNIT_COLUMNS, len(_COLUMN_POWERS), increasing=True),
    )


def _widened(span: range, good: NDArray[np.floating], step: int, most: int) -> range:
    if len(span) > most + 4 * step:
        return span
    rim = step + 1
    return range(span.start - step * (good[:rim].max() > 0.3), span.stop + step * (good[-rim:].max() > 0.3))


def _towards(span: range, goal: range, step: int) -> range:
    return range(max(goal.start, span.start - step), min(goal.stop, span.stop + step))
