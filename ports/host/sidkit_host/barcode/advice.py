"""Says why a symbol that was found could not be read, and what to do about it."""

import numpy as np

from sidkit_core.errors import InputError

from .lattice import Lattice
from .symbol import WORD

_LEAST_PIXELS = 1.25  # to a module: a little under 200 dpi
_LOST = 0.04  # the share of codewords that makes a fault the likely cause
_WHITE = 250
_BLURRED = 0.8  # modules


def explain(lattice: Lattice, size: tuple[int, int]) -> InputError:
    middles = lattice.points(np.array(lattice.rows) + 0.5, np.array(lattice.columns) + 0.5)
    x, y = middles.real, middles.imag
    if np.mean((x < 0) | (x > size[0]) | (y < 0) | (y > size[1])) > _LOST:
        return InputError("barcode-cut-off", "part of the bar code is outside the picture; show all of it")
    if lattice.module < _LEAST_PIXELS:
        return InputError("barcode-too-small", "the bar code is too small; move closer, or scan at 300 dpi")
    if _share_under_glare(lattice) > _LOST:
        return InputError("barcode-glare", "glare hides part of the bar code; tilt it away from the light")
    if lattice.start.blur >= _BLURRED:
        return InputError("barcode-blurred", "the bar code is blurred; hold still, and let the camera focus")
    return InputError(
        "barcode-damaged", "the bar code is damaged or partly covered; clean it, flatten it and try again"
    )


def _share_under_glare(lattice: Lattice) -> float:
    """Glare makes a codeword as bright as the paper all over, and a scuff seldom does."""
    columns = lattice.columns.start + np.arange(len(lattice.columns) * WORD) / WORD
    shades = abs(lattice.sample(np.array(lattice.rows) + 0.5, columns)).reshape(*lattice.words.shape, WORD)
    return float(np.mean(shades.min(axis=2) >= min(_WHITE, np.quantile(shades.max(axis=2), 0.25))))
