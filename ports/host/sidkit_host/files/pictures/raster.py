"""The formats that Pillow opens."""

import ctypes
import io
import math
import re
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING

from ...extras import needs_extra
from ..confined import confined
from .page import Page, check_count, check_size, decoding
from .shades import to_grey

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile

_ORIENTATION, _X_RESOLUTION = 0x0112, 0x011A


def _open(data: bytes, kind: str, number: int = 0) -> "ImageFile":
    from PIL import Image

    if kind == "WSQ":
        with needs_extra("wsq"):
            import wsq  # noqa: F401 - registers itself with Pillow
    if kind == "TIFF":
        _silence_libtiff()
    image = Image.open(io.BytesIO(data), formats=[kind])
    if number:
        image.seek(number)
    return image


@cache
def _silence_libtiff() -> None:
    """It prints a line for each damaged row. Where it is linked statically, it cannot be reached."""
    from PIL import _imaging

    with suppress(OSError, AttributeError):
        ctypes.CDLL(_imaging.__file__).TIFFSetErrorHandler(None)


def pages(data: bytes, kind: str) -> list[Page]:
    found: list[Page] = []
    image = _open(data, kind)
    while True:
        check_size(*image.size)
        size, dpi = image.size, _resolution(image, data)
        if _orientation(image) >= 5:
            dpi = dpi and (dpi[1], dpi[0])
            if kind != "TIFF":  # Pillow has turned a TIFF's size already
                size = size[1], size[0]
        pixels = partial(load, data, kind, len(found))
        coloured = image.mode in ("RGB", "RGBA", "P", "CMYK")
        found.append(Page(size, dpi, partial(pixels, False), partial(pixels, True) if coloured else None))
        check_count(len(found))
        if kind != "TIFF":  # further frames of the others are animation, previews or depth maps
            return found
        try:
            image.seek(len(found))
        except EOFError:
            return found


def _orientation(image: "Image") -> int:
    from PIL.Image import Image

    # Not the PNG plugin's own method, which decodes every pixel to look for tags behind them.
    orientation = Image.getexif(image).get(_ORIENTATION, 1)
    return int(orientation) if orientation in range(1, 9) else 1


def _resolution(image: "Image", data: bytes) -> tuple[float, float] | None:
    if image.format == "WSQ":
        stated = re.search(rb"\nPPI (\d{1,5})\n", data)  # in NIST's comment block
        x = y = float(stated[1]) if stated else 0
    elif image.format == "TIFF" and _X_RESOLUTION not in image.getexif():
        return None
    else:
        x, y = map(float, image.info.get("dpi", (0, 0)))
    return (x, y) if 1 < x < math.inf and 1 < y < math.inf else None


def load(data: bytes, kind: str, number: int, bleached: bool) -> "Image":
    from PIL.Image import Transpose, frombytes

    turns = {
        2: Transpose.FLIP_LEFT_RIGHT,
        3: Transpose.ROTATE_180,
        4: Transpose.FLIP_TOP_BOTTOM,
        5: Transpose.TRANSPOSE,
        6: Transpose.ROTATE_270,
        7: Transpose.TRANSVERSE,
        8: Transpose.ROTATE_90,
    }
    with decoding(kind):
        image = _open(data, kind, number)
        if kind == "WSQ":
            return frombytes("L", image.size, confined(_wsq_pixels, data))
        turn = None if kind == "TIFF" else turns.get(_orientation(image))
        if image.mode == "RGB" and not bleached:
            image.draft("L", None)  # a JPEG then decodes its luminance alone
        image.load()
        grey = to_grey(image, bleached)
        return grey if turn is None else grey.transpose(turn)


def _wsq_pixels(data: bytes) -> bytes:
    import _wsq  # type: ignore[import-not-found]

    return bytes(_wsq.decompress(data)[0])
