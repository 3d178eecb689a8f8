"""HEIC, of which libheif reads even the header in the confined child."""

from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from sidkit_core.errors import DeviceError

from ..confined import confined
from . import raster
from .page import Page, decoding

if TYPE_CHECKING:
    from PIL.Image import Image


def _library() -> str:
    """pi-heif is discontinued, so its successor is preferred where the user has accepted that one's GPL."""
    for name in ("pillow_heif", "pi_heif"):
        if find_spec(name):
            return name
    raise DeviceError("missing-extra", "HEIC needs a library: pip install pillow-heif, or save it as JPEG")


def pages(data: bytes) -> list[Page]:
    from PIL.Image import frombytes

    def load(bleached: bool) -> "Image":
        with decoding("HEIF"):
            return frombytes("L", *confined(_pixels, data, bleached))

    _library()
    size, dpi, coloured = confined(_header, data)
    return [Page(size, dpi, partial(load, False), partial(load, True) if coloured else None)]


def _header(data: bytes) -> tuple[tuple[int, int], tuple[float, float] | None, bool]:
    with decoding("HEIF"):
        import_module(_library()).register_heif_opener()
        (page,) = raster.pages(data, "HEIF")
    return page.size, page.dpi, page.bleached is not None


def _pixels(data: bytes, bleached: bool) -> tuple[tuple[int, int], bytes]:
    import_module(_library()).register_heif_opener()
    grey = raster.load(data, "HEIF", 0, bleached)
    return grey.size, grey.tobytes()
