"""The limits on what the page may send, which keep the server within its memory."""

import io
import math

from PIL.JpegImagePlugin import JpegImageFile

from sidkit_core.errors import InputError
from sidkit_host.files.pictures import pages, picture_format

MAX_UPLOAD_BYTES = 40_000_000

_MAX_PIXELS = 65_000_000  # of a picture whose decoder holds all of its colours at once


def check_size(data: bytes) -> None:
    """A camera's JPEG is held only to the limit that `pages` sets for every picture."""
    kind = picture_format(data)
    large = kind and any(math.prod(page.size) > _MAX_PIXELS for page in pages(data))
    if large and not (kind == "JPEG" and _decodes_to_grey(data)):
        raise InputError("too-large", "the picture is too large for the kiosk; crop or reduce it")


def _decodes_to_grey(jpeg: bytes) -> bool:
    image = JpegImageFile(io.BytesIO(jpeg))
    return image.mode != "CMYK" and not image.info.get("progressive")
