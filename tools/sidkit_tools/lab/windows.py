"""An image as a cheap sensor would have shown the finger: through a small window, in 16 shades."""

import zlib
from typing import NamedTuple

import numpy as np

from sidkit_host.fingerprints.ridges import Pixels, Ridges

_AIM = 15  # pixels by which a finger misses the middle, as one standard deviation


class Window(NamedTuple):
    """In pixels at 500 dpi."""

    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"

    def cut(self, pixels: Pixels) -> Pixels:
        """Centre the window roughly on the print, inside the image. The same pixels give the same cut."""
        ridges, size = Ridges(pixels), np.array([self.height, self.width])
        middle = np.array(ridges.centre if ridges.area else np.divide(pixels.shape, 2))
        miss = np.random.default_rng(zlib.crc32(pixels.tobytes())).normal(0, _AIM, 2)
        corner = np.round(middle + miss - size / 2)
        top, left = np.clip(corner, 0, np.maximum(pixels.shape - size, 0)).astype(int)
        shades: Pixels = (pixels[top : top + self.height, left : left + self.width] >> 4) * 17
        return shades


SMALL_SENSORS = Window(256, 288), Window(192, 192)  # those of EF01 modules
