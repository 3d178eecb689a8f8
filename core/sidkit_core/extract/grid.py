"""The working picture: 333 dpi, in cells of 4 x 4 pixels, passed from stage to stage in bands.

No stage holds the whole picture. A band is one row of cells, and is valid until the next is asked for.
"""

from ..errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..image import GreyImage

DPI = 333
CELL = 4  # the kernels have this built in
NEUTRAL = 128  # neither ridge nor valley


class Grid:
    """The sizes for one image. `x_step` and `y_step` are its pixels to one of ours, in 4096ths."""

    def __init__(self, image: "GreyImage") -> None:
        for side, dpi in ((image.width, image.x_dpi), (image.height, image.y_dpi)):
            if not 100 <= dpi <= 4000:
                raise InputError("bad-resolution", "the resolution must be from 100 to 4000 dpi")
            if side > 4 * dpi:
                raise InputError("too-large", "the image is over 4 inches a side; check its resolution")
        self.x_step = (image.x_dpi << 12) // DPI
        self.y_step = (image.y_dpi << 12) // DPI
        self.columns = (image.width << 12) // self.x_step // CELL
        self.rows = (image.height << 12) // self.y_step // CELL
        if not self.columns * self.rows:
            self.columns = self.rows = 0
        self.width = self.columns * CELL

    def new_map(self, value: int = 0) -> bytearray:
        """Return a byte for each cell."""
        return _filled(self.columns * self.rows, value)

    def windows(self, bands: "Iterator[bytearray]", margin: int = CELL) -> "Iterator[bytearray]":
        """Yield each band with whole cells of margin all round it. Beyond the picture is NEUTRAL."""
        width, stride = self.width, self.width + 2 * margin
        window = _filled(stride * (CELL + 2 * margin))
        view = memoryview(window)
        newest = 2 * margin * stride
        for row in range(-margin // CELL, self.rows):
            view[:newest] = view[CELL * stride :]
            band = memoryview(next(bands) if row + margin // CELL < self.rows else _filled(width * CELL))
            for line in range(CELL):
                start = newest + line * stride + margin
                view[start : start + width] = band[line * width : (line + 1) * width]
            if row >= 0:
                yield window


def _filled(length: int, value: int = NEUTRAL) -> bytearray:
    return bytearray(bytes((value,)) * length)
