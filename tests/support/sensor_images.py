"""Arrays of grey levels, as the images that a sensor gives."""

import numpy as np

from sidkit_core.image import GreyImage


def grey_image(pixels, depth=8, x_dpi=500, y_dpi=500):
    """At 4 bits, the number of pixels must be even."""
    flat = np.clip(pixels, 0, 255).astype(np.uint8).ravel()
    packed = flat if depth == 8 else flat[::2] & 0xF0 | flat[1::2] >> 4
    return GreyImage(bytearray(packed.tobytes()), pixels.shape[1], pixels.shape[0], depth, x_dpi, y_dpi)
