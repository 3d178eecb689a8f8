"""Arrays of grey levels, as the images that a sensor gives."""

import numpy as np
from PIL import Image

from sidkit_core.image import GreyImage


def grey_image(pixels, depth=8, x_dpi=500, y_dpi=500):
    """At 4 bits, the number of pixels must be even."""
    flat = np.clip(pixels, 0, 255).astype(np.uint8).ravel()
    packed = flat if depth == 8 else flat[::2] & 0xF0 | flat[1::2] >> 4
    return GreyImage(bytearray(packed.tobytes()), pixels.shape[1], pixels.shape[0], depth, x_dpi, y_dpi)


def as_a_sensor_sees(pixels, setting):
    """Return an EF01's image of a finger at 500 dpi, from a module that needs this `measuring.Setting`."""
    rows, columns = np.nonzero(pixels < np.percentile(pixels, 15) + 1)
    y, x = int(rows.mean()), int(columns.mean())
    around = np.pad(pixels, 300, constant_values=np.percentile(pixels, 95))[y : y + 600, x : x + 600]
    lying = np.rot90(around, setting.turn // 90)
    width, height = 256 * 500 / setting.dpi[0], 288 * 500 / setting.dpi[1]
    glass = 300 - width / 2, 300 - height / 2, 300 + width / 2, 300 + height / 2
    picture = Image.fromarray(np.fliplr(lying) if setting.mirror else lying)
    return grey_image(np.asarray(picture.resize((256, 288), Image.Resampling.LANCZOS, glass)), 4)


def everything(live):
    """Return all that an extractor found. `==` would leave the candidates out."""
    return live.minutiae, live.quality, live.candidates
