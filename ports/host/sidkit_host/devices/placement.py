"""Tells a finger that was left lying from one that was placed anew, for a sensor that cannot say."""

import numpy as np
from PIL import ImageFilter

from sidkit_core.minutiae import Template

from ..fingerprints.file_formats import page_of
from .device import Capture

_PLACES = 4096  # too few to show a ridge, or a minutia's place
_SAMPLES = 48  # each way
_SQUARE = 1000  # micrometres
_SAME = 0.45  # of the places that either marks. Two touches by one finger share about half as many


def placement(capture: Capture) -> frozenset[int]:
    """Return marks that move with the finger: samples that fall on a ridge, or squares with minutiae."""
    if isinstance(capture, Template):
        squares = [(minutia.x // _SQUARE, minutia.y // _SQUARE) for minutia in capture.minutiae]
        return frozenset(hash(square) % _PLACES for square in squares)
    grey = page_of(capture).grey()
    depth = np.asarray(grey.filter(ImageFilter.BoxBlur(5)), int) - np.asarray(grey, int)
    rows, columns = (np.linspace(0, side - 1, _SAMPLES, dtype=int) for side in depth.shape)
    samples = depth[np.ix_(rows, columns)].ravel()
    return frozenset(np.flatnonzero(samples > np.percentile(samples, 99) / 2).tolist())


def unmoved(before: frozenset[int], after: frozenset[int]) -> bool:
    return len(before & after) >= _SAME * len(before | after)
