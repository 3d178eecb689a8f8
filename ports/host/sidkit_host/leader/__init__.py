"""Minutiae from a fingerprint image, by the LEADER network."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from sidkit_core.minutiae import BIFURCATION, ENDING, MAX_MINUTIAE, TURN, Minutia, Template, from_units
from sidkit_core.quality import finger_quality

from .network import STRIDE, Floats, load

__all__ = ["extract", "load"]

_PER_CM = 197
_WEAKEST_PEAK = 0.25
_BLOCK = 8


def extract(pixels: NDArray[np.uint8]) -> Template:
    """Return the minutiae of an image at 500 dpi with dark ridges, the best first."""
    window, left, top = _window(pixels)
    peaks = load().peaks(window, _WEAKEST_PEAK)
    height, width = pixels.shape
    minutiae = [
        Minutia(
            from_units(round(x) + left, _PER_CM),
            from_units(round(y) + top, _PER_CM),
            round(direction * TURN / math.tau) % TURN,
            ENDING if ending >= 0.5 else BIFURCATION,
            min(round(strength * 100), 100),
        )
        for x, y, direction, ending, strength in sorted(np.transpose(peaks).tolist(), key=lambda p: -p[-1])
        if 0 <= x + left < width and 0 <= y + top < height
    ][:MAX_MINUTIAE]
    return Template(minutiae, quality=finger_quality(minutiae))


def _window(pixels: NDArray[np.uint8]) -> tuple[Floats, int, int]:
    """Return the part of the image that has ridges, in a size that the network takes, and its corner."""
    grey = pixels.astype(np.float32)
    ripple = np.abs(ndimage.uniform_filter(grey, 3) - ndimage.uniform_filter(grey, 9))
    energy = ndimage.uniform_filter(ripple, 3 * _BLOCK)
    ridged = energy >= 0.15 * np.percentile(energy[::_BLOCK, ::_BLOCK], 99)
    spans = [_span(ridged.any(axis=axis)) for axis in (1, 0)]
    padded = np.pad(grey, STRIDE, constant_values=_background(grey, ridged))
    rows, columns = (slice(start + STRIDE, end + STRIDE) for start, end in spans)
    return np.ascontiguousarray(padded[rows, columns]), spans[1][0], spans[0][0]


def _span(ridged: NDArray[np.bool_] | np.bool_) -> tuple[int, int]:
    first, last = np.flatnonzero(ridged)[[0, -1]].tolist()
    spare = -(last + 1 - first) % STRIDE
    return first - spare // 2, last + 1 + spare - spare // 2


def _background(grey: Floats, ridged: NDArray[np.bool_]) -> float:
    return float(np.median(grey[~ridged]) if (~ridged).mean() > 0.02 else np.percentile(grey, 90))
