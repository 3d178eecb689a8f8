"""The pages of a PDF, which PDFium draws in the confined child."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from sidkit_core.errors import InputError

from ..confined import confined
from .page import MAX_PIXELS, Page, check_count, check_size, decoding
from .shades import to_grey

if TYPE_CHECKING:
    from PIL.Image import Image

_DRAWING_DPI, _LONG_PDF_DPI = 600, 300  # four dots to a bar code's module, or two to save time
_FEW_PAGES = 4
_POINTS_PER_INCH = 72


def pages(data: bytes) -> list[Page]:
    found = []
    for number, (size, dpi) in enumerate(confined(_sizes, data)):
        render = partial(_render, data, number, size)
        found.append(Page(size, (dpi, dpi), partial(render, False), partial(render, True)))
    if not found:
        raise InputError("bad-picture", "the PDF has no page")
    return found


def _sizes(data: bytes) -> list[tuple[tuple[int, int], float]]:
    from pypdfium2 import PdfDocument

    document, sizes = PdfDocument(data), []
    check_count(len(document))
    drawing_dpi = _DRAWING_DPI if len(document) <= _FEW_PAGES else _LONG_PDF_DPI
    for page in document:
        width, height = (side / _POINTS_PER_INCH for side in page.get_size())
        dpi = min(_resolution(page, drawing_dpi), math.sqrt(MAX_PIXELS / (width * height)))
        size = max(1, int(width * dpi + 0.01)), max(1, int(height * dpi + 0.01))
        check_size(*size)
        sizes.append((size, dpi))
    return sizes


def _resolution(page: Any, drawing_dpi: int) -> float:
    """A scan keeps its own resolution; a page with anything drawn on it gets a printer's."""
    from pypdfium2 import PdfImage

    finest = 0.0
    for item in page.get_objects():
        if isinstance(item, PdfImage):
            facts = item.get_metadata()
            check_size(facts.width, facts.height)
            a, b, c, d, _, _ = item.get_matrix().get()
            for pixels, points in ((facts.width, math.hypot(a, b)), (facts.height, math.hypot(c, d))):
                finest = max(finest, pixels * _POINTS_PER_INCH / points if points else 0)
        else:
            finest = max(finest, drawing_dpi)
    return finest or _POINTS_PER_INCH


def _render(data: bytes, number: int, size: tuple[int, int], bleached: bool) -> "Image":
    from PIL import Image

    with decoding("PDF"):
        drawn = confined(_bitmap, data, number, size, bleached)
        return to_grey(Image.frombytes("RGB" if bleached else "L", *drawn), bleached)


def _bitmap(data: bytes, number: int, size: tuple[int, int], coloured: bool) -> tuple[Any, ...]:
    """Return the arguments from which Pillow makes an image."""
    from pypdfium2 import PdfDocument

    page = PdfDocument(data)[number]
    # PDFium rounds the size up, and a pixel too many would resample a scan.
    scale = min((pixels - 0.01) / points for pixels, points in zip(size, page.get_size(), strict=True))
    bitmap = page.render(scale, grayscale=not coloured)
    return (bitmap.width, bitmap.height), bytes(bitmap.buffer), "raw", bitmap.mode, bitmap.stride
