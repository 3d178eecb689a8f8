"""A fingerprint image as a sensor gives it."""

from .base.value import Value
from .errors import InputError


class GreyImage(Value):
    """Rows from the top, dark ridges on a light ground. At 4 bits the left pixel is the high nibble."""

    def __init__(
        self,
        pixels: bytearray | memoryview,
        width: int,
        height: int,
        depth: int = 8,
        x_dpi: int = 500,
        y_dpi: int = 500,
    ) -> None:
        if depth not in (4, 8) or min(width, height, x_dpi, y_dpi) < 1:
            raise InputError("bad-image", "an image needs a size, a resolution and 4 or 8 bits a pixel")
        if len(pixels) * 8 != width * height * depth:
            raise InputError("bad-image", f"{len(pixels)} bytes are not {width} x {height} pixels")
        self.pixels = pixels
        self.width = width
        self.height = height
        self.depth = depth
        self.x_dpi = x_dpi
        self.y_dpi = y_dpi
