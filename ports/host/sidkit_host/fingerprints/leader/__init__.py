"""Minutiae from a fingerprint image, by the LEADER network."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sidkit_core.extract.quality import finger_quality
from sidkit_core.minutiae import (
    BIFURCATION,
    ENDING,
    MAX_MINUTIAE,
    TURN,
    USUAL_PER_CM,
    Minutia,
    Template,
    from_units,
)

from ..neighbourhoods import mean
from .network import STRIDE, Floats, load

__all__ = ["extract", "find", "load"]

_WEAKEST_MINUTIA, _WEAKEST_PEAK = 0.3, 0.08
_BLOCK = 8
_TILE, _FRUGAL_TILE = 544, 384  # pixels a side; the network takes 1.5 KB for each pixel
_SEAM = 64  # what a tile sees beyond its own share


def extract(pixels: NDArray[np.uint8]) -> Template:
    """Return the minutiae of an image at 500 dpi with dark ridges, the best first."""
    return find(pixels)[0]


def find(pixels: NDArray[np.uint8]) -> tuple[Template, list[Minutia]]:
    """Return the same, and beside it every peak that may be a minutia."""
    window, left, top = _window(pixels)
    height, width = pixels.shape
    inside = [peak for peak in _peaks(window) if 0 <= peak[0] + left < width and 0 <= peak[1] + top < height]
    best = sorted(inside, key=lambda peak: -peak[-1])[:MAX_MINUTIAE]
    peaks = [
        Minutia(
            from_units(round(x) + left, USUAL_PER_CM),
            from_units(round(y) + top, USUAL_PER_CM),
            round(direction * TURN / math.tau) % TURN,
            ENDING if ending >= 0.5 else BIFURCATION,
            min(round(strength * 100), 100),
        )
        for x, y, direction, ending, strength in best
    ]
    minutiae = peaks[: sum(peak[-1] >= _WEAKEST_MINUTIA for peak in best)]
    return Template(minutiae, quality=finger_quality(minutiae)), peaks


def _peaks(window: Floats) -> Iterator[list[float]]:
    tile = _FRUGAL_TILE if load().frugal and window.size > _FRUGAL_TILE**2 else _TILE
    for rows, own_rows in _tiles(window.shape[0], tile):
        for columns, own_columns in _tiles(window.shape[1], tile):
            peaks = load().peaks(np.ascontiguousarray(window[rows, columns]), _WEAKEST_PEAK)
            for x, y, *rest in np.transpose(peaks).tolist():
                if round(x) + columns.start in own_columns and round(y) + rows.start in own_rows:
                    yield [x + columns.start, y + rows.start, *rest]


def _tiles(side: int, tile: int) -> Iterator[tuple[slice, range]]:
    """Yield each tile's extent, and the share of it whose minutiae are kept."""
    count = max(1, math.ceil((side - 2 * _SEAM) / (tile - 2 * _SEAM)))
    cuts = [0, *(_SEAM + (side - 2 * _SEAM) * k // count // STRIDE * STRIDE for k in range(1, count)), side]
    for start, end in itertools.pairwise(cuts):
        yield slice(max(start - _SEAM, 0), end + _SEAM), range(start, end)


def _window(pixels: NDArray[np.uint8]) -> tuple[Floats, int, int]:
    """Return the part of the image that has ridges, in a size that the network takes, and its corner."""
    grey = pixels.astype(np.float32)
    ripple = np.abs(mean(grey, 3) - mean(grey, 9))
    energy = mean(ripple, 3 * _BLOCK)
    ridged = energy >= 0.15 * np.percentile(energy[::_BLOCK, ::_BLOCK], 99)
    spans = [_span(ridged.any(axis=axis)) for axis in (1, 0)]
    padded = np.pad(grey, STRIDE, constant_values=_background(grey, ridged))
    rows, columns = (slice(start + STRIDE, end + STRIDE) for start, end in spans)
    return padded[rows, columns], spans[1][0], spans[0][0]


def _span(ridged: NDArray[np.bool_] | np.bool_) -> tuple[int, int]:
    first, last = np.flatnonzero(ridged)[[0, -1]].tolist()
    spare = -(last + 1 - first) % STRIDE
    return first - spare // 2, last + 1 + spare - spare // 2


def _background(grey: Floats, ridged: NDArray[np.bool_]) -> float:
    return float(np.median(grey[~ridged]) if (~ridged).mean() > 0.02 else np.percentile(grey, 90))
