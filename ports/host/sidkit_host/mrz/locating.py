"""Finds rows of evenly spaced characters in a picture, at any angle. A point is a complex number, x + iy."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from sidkit_core.mrz.layout import TD1, TD2, TD3, Layout

Array = NDArray[Any]

_BLOCK = 6  # pixels; ink is told from paper among 5 x 5 blocks
_SIZES = (5, 48)  # of a character, in pixels
_MOST_MARKS, _MOST_SEEDS, _MOST_ROWS = 8000, 250, 60
_FEWEST_IN_A_ROW, _LONGEST_ROW = 13, 56
_STRIDE = 3  # characters by which a row grows; perspective defeats a longer guess
_LONGEST_GAP = 10  # characters that a scratch may take
_STIFFNESS = 600  # keeps a short row straight
_SPACING = (1.1, 4.6)  # from line to line, in pitches; 1.67 and 2.5 are prescribed


@dataclass(frozen=True)
class Row:
    """The marks that were found at some of a line's columns."""

    columns: Array
    centres: Array

    @cached_property
    def middle(self) -> complex:
        return complex(self.centres.mean())

    @cached_property
    def step(self) -> complex:
        return complex((self.centres[-1] - self.centres[0]) / (self.columns[-1] - self.columns[0]))

    def at(self, columns: Array) -> Array:
        """Return where these columns lie, each by a parabola through the marks near it."""
        nearest = np.clip(columns, self.columns[0], self.columns[-1])[:, None]
        away = (self.columns - nearest).astype(float)
        terms = np.stack([np.ones_like(away), away, away * away], axis=2)
        weights = 1 / (1 + (away * away / 64) ** 2)
        weighted = (terms * weights[:, :, None]).transpose(0, 2, 1)
        fitted = np.linalg.solve(
            weighted @ terms + np.diag([0, 0, _STIFFNESS]), weighted @ self.centres[:, None]
        )
        return np.asarray((fitted[:, :, 0] * (columns[:, None] - nearest) ** np.arange(3)).sum(axis=1))

    def along(self, step: complex) -> "Row":
        """Return the row with its columns counted in about this direction."""
        if (self.step / step).real > 0:
            return self
        return Row(-self.columns[::-1], self.centres[::-1])


@dataclass(frozen=True)
class Block:
    """Rows that may be a zone, perhaps upside down: each mark's line and column, and where it is."""

    layout: Layout
    lines: Array
    columns: Array
    centres: Array


def blocks(picture: Image.Image) -> Iterator[list[Block]]:
    """Yield what may be zones in dark print, and then in light print."""
    shades = np.asarray(picture.filter(ImageFilter.GaussianBlur(0.7)))
    darkest, lightest = _extreme(shades, np.minimum), _extreme(shades, np.maximum)
    contrast = lightest - darkest
    plain = contrast < max(8, min(1.5 * np.percentile(contrast, 20), 0.4 * np.percentile(contrast, 99)))
    for sign in (1, -1):
        threshold = (darkest + lightest) / 2 + sign * np.where(plain, -contrast, 0.05 * contrast)
        size = (threshold.shape[1] * _BLOCK, threshold.shape[0] * _BLOCK)
        spread = np.asarray(Image.fromarray(threshold).resize(size, Image.Resampling.BILINEAR))
        ink = sign * (spread[: picture.height, : picture.width] - shades) > 0
        yield list(_grouped(_rows(*_marks(ink))))


def _extreme(shades: Array, pick: np.ufunc) -> Array:
    """Return the least or the greatest shade around each block."""
    for _ in range(2):
        shades = np.pad(shades, ((2 * _BLOCK, 2 * _BLOCK + -len(shades) % _BLOCK), (0, 0)), "edge")
        shades = pick.reduce(shades.reshape(-1, _BLOCK, shades.shape[1]), axis=1)
        shades = pick.reduce([shades[start : len(shades) - 4 + start] for start in range(5)]).T
    return shades.astype(np.float32)


def _marks(ink: Array) -> tuple[Array, Array]:
    """Return the centre and size of each patch of ink that could be a character, from the top down.

    SciPy could label them, but takes longer to import than the whole picture takes to read.
    """
    stride = ink.shape[1] + 1
    edges = np.flatnonzero(np.diff(np.pad(ink, ((0, 0), (0, 1))).ravel(), prepend=False))
    starts, ends = edges[::2], edges[1::2]
    # Each run touches a range of runs in the line above.
    first = np.searchsorted(ends, starts - stride, "right")
    count = np.maximum(np.searchsorted(starts, ends - stride) - first, 0)
    lower = np.repeat(np.arange(len(starts)), count)
    upper = np.repeat(first - np.cumsum(count) + count, count) + np.arange(len(lower))
    patch = np.arange(len(starts))
    while (apart := patch[lower] != patch[upper]).any():
        lower, upper = lower[apart], upper[apart]
        np.minimum.at(patch, np.maximum(patch[lower], patch[upper]), np.minimum(patch[lower], patch[upper]))
        while (patch[patch] != patch).any():
            patch = patch[patch]
    patch = np.unique(patch, return_inverse=True)[1]
    lengths = ends - starts
    middles = starts % stride + lengths / 2 + 1j * (starts // stride + 0.5)
    area = np.bincount(patch, lengths)

    def mean(values: Array) -> Array:
        return np.bincount(patch, values * lengths) / area

    centres = mean(middles.real) + 1j * mean(middles.imag)
    sizes = 3 * np.sqrt(mean(abs(middles - centres[patch]) ** 2 + lengths**2 / 12))
    kept = np.flatnonzero((sizes > _SIZES[0]) & (sizes < _SIZES[1]) & (area > sizes**2 / 16))
    kept = kept[np.argsort(-area[kept])[:_MOST_MARKS]]
    kept = kept[np.argsort(centres[kept].imag)]
    return centres[kept].astype(np.complex64), sizes[kept]


def _rows(centres: Array, sizes: Array) -> list[Row]:
    rows: list[Row] = []
    free = np.ones(len(centres), bool)
    seeds = (seed for seed in _seeds(centres, sizes) if free[seed[0]])
    for seed, step in islice(seeds, _MOST_SEEDS):
        along = (centres - centres[seed]) / step
        near = (abs(along.real) < _LONGEST_ROW) & (abs(along.imag) < 10 + abs(along.real) / 8)
        near &= abs(np.log(sizes / sizes[seed])) < 0.6
        guesses = [Row(np.arange(-3, 4), centres[seed] + step * np.arange(-3, 4))]
        while guesses and len(rows) < _MOST_ROWS:
            marks = np.flatnonzero(near & free)
            members, columns = _grown(centres[marks], guesses.pop())
            if len(members) < _FEWEST_IN_A_ROW:
                continue
            free[marks[members]] = False
            row = Row(columns, centres[marks[members]])
            if np.ptp(columns) < _LONGEST_ROW:
                rows.append(row)
                guesses += _beside(row, centres[near & free])
            else:  # a typed line, whose rest is of no use either
                free &= abs(((centres - row.middle) / row.step).imag) > 0.6
    return rows


def _seeds(centres: Array, sizes: Array) -> list[tuple[int, complex]]:
    """Return marks that have several like them at even steps on both sides, the most regular first."""
    seeds: list[tuple[float, int, complex]] = []
    for start in range(0, len(centres), 64):
        these = np.arange(start, min(start + 64, len(centres)))
        reach = 6 * sizes[these].max()
        near = slice(*np.searchsorted(centres.imag, centres[these[[0, -1]]].imag + np.array([-reach, reach])))
        offsets = centres[near] - centres[these, None]
        offsets[(offsets == 0) | (abs(np.log(sizes[near] / sizes[these, None])) > 0.5)] = 1e6
        closest = np.argsort(abs(offsets), axis=1)[:, :24]
        offsets = np.take_along_axis(offsets, closest, axis=1)
        step, each = offsets[:, 0], np.arange(len(these))
        for columns in (np.array([-1, 1]), np.array([-3, -2, -1, 1, 2, 3])):
            misses = abs(offsets[:, :, None] - step[:, None, None] * columns)
            step = offsets[each[:, None], misses.argmin(axis=1)] @ columns / (columns @ columns) + 1e-6
        error = misses.min(axis=1).mean(axis=1) / abs(step)
        good = (error < 0.25) & (abs(np.log(abs(step) / sizes[these])) < 0.7)
        seeds += zip(error[good], these[good], step[good], strict=True)
    return [(seed, step) for _, seed, step in sorted(seeds)]


def _grown(centres: Array, guess: Row) -> tuple[Array, Array]:
    """Follow a row outwards from a guess at it. Return which marks belong to it, and their columns."""
    along = (centres - guess.middle) / guess.step
    near = np.flatnonzero(abs(along.imag) < 2 + abs(along.real) / 8)
    columns, expected = guess.columns, guess.centres
    members = found = near[:0]
    reach = _STRIDE
    while len(near) and len(members) <= _LONGEST_ROW:
        misses = abs(centres[near] - expected[:, None]) / abs(guess.step)
        hit = misses.min(axis=1) < 0.33
        if hit.sum() >= max(5, len(members) + 1):
            members, found, reach = near[misses.argmin(axis=1)[hit]], columns[hit], _STRIDE
        elif len(members) > 7 and reach < _LONGEST_GAP:
            reach += _STRIDE
        else:
            break
        columns = np.arange(found[0] - reach, found[-1] + reach + 1)
        expected = Row(found, centres[members]).at(columns)
    return members, found


def _beside(row: Row, centres: Array) -> Iterator[Row]:
    """Guess at the rows above and below, which may be too damaged to hold a seed."""
    columns = np.arange(row.columns[0], row.columns[-1] + 1)
    line = row.at(columns)
    steps = np.gradient(line)
    nearest = abs(centres[:, None] - line).argmin(axis=1)
    offsets = (centres - line[nearest]) / steps[nearest]
    for side in (1, -1):
        beside = offsets[(side * offsets.imag > _SPACING[0]) & (side * offsets.imag < _SPACING[1])]
        agreeing = abs(beside[:, None] - beside) < 0.2
        votes = agreeing.sum(axis=1)
        if len(votes) and votes.max() >= 7:
            first = np.where(votes >= 0.6 * votes.max(), abs(beside), np.inf).argmin()
            yield Row(columns, line + steps * beside[agreeing[first]].mean())


def _grouped(rows: list[Row]) -> Iterator[Block]:
    """Yield every two and three rows that follow one another."""
    rows = [row.along(np.exp(0.4j)) for row in rows]
    for first in rows:
        stack = [first]
        while len(stack) < 3 and (below := _below(stack[-1], rows)):
            stack.append(below)
            yield from _block(stack)


def _below(row: Row, rows: list[Row]) -> Row | None:
    nearest, least = None, _SPACING[1]
    for other in (other.along(row.step) for other in rows):
        offset = (other.middle - row.middle) / row.step
        if (
            abs(other.step / row.step - 1) < 0.13
            and abs(offset.real) < 14
            and _SPACING[0] < offset.imag < least
        ):
            nearest, least = other, offset.imag
    return nearest


def _block(rows: list[Row]) -> Iterator[Block]:
    """Number the rows' columns alike, and find the stretch of them that is the zone."""
    aligned = [rows[0].columns]
    for above, row in pairwise(rows):
        wide = np.arange(above.columns[0] - 20, above.columns[-1] + 20)
        middle = row.columns[len(row.columns) // 2, None]
        under = wide[abs(above.at(wide) - row.at(middle)).argmin()]
        aligned.append(row.columns + (under - middle) + aligned[-1][0] - above.columns[0])
    every = np.concatenate(aligned)
    starts = np.arange(every.min() - 4, every.max())

    def held(columns: Array, width: int) -> Array:
        return np.asarray(((columns >= starts[:, None]) & (columns < starts[:, None] + width)).sum(axis=1))

    layout = TD1 if len(rows) == 3 else TD3 if held(every, 44).max() > held(every, 36).max() + 4 else TD2
    if layout is TD2 and held(every, 36).max() < held(every, 30).max() + 3:
        return
    lines = np.repeat(np.arange(len(rows)), [len(each) for each in aligned])
    centres, counts = np.concatenate([row.centres for row in rows]), held(every, layout.width)
    for start in starts[counts == counts.max()][:3]:
        # Seen from the side, the lines do not begin one under the other.
        own = (starts[(held(each, layout.width) - 0.6 * abs(starts - start)).argmax()] for each in aligned)
        columns = every - np.array(list(own))[lines]
        inside = (columns >= 0) & (columns < layout.width)
        if inside.sum() > max(layout.size / 2, len(inside) - 8):
            yield Block(layout, lines[inside], columns[inside], centres[inside])
