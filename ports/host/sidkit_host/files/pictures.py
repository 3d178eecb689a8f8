"""Opens a picture or a PDF by its content, within limits, and gives its pages in 8-bit grey."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from sidkit_core.errors import DeviceError, InputError, SidkitError

from ..extras import needs_extra
from .confined import confined

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile

MAX_PIXELS = 100_000_000
MAX_PAGES = 20

_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WEBP": rb"RIFF.{4}WEBP",
    "AVIF": rb".{4}ftypavi[fs]",
    "HEIF": rb".{4}ftyp(hei[cxms]|hev[cxms]|m[is]f1)",
    "JPEG2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "PPM": rb"P[1-6]\s+[#\d]",
    "WSQ": rb"\xff\xa0\xff[\xa2-\xa8]",
    "PDF": rb"[^\0]{0,1024}?%PDF-\d",
}
_DRAWING_DPI, _LONG_PDF_DPI = 600, 300  # four dots to a bar code's module, or two to save time
_FEW_PAGES = 4
_POINTS_PER_INCH = 72
_ORIENTATION, _X_RESOLUTION, _PHOTOMETRIC = 0x0112, 0x011A, 0x0106


@dataclass(frozen=True)
class Page:
    """Size and resolution are known before `grey()` spends the memory. All three are as a viewer shows it."""

    size: tuple[int, int]
    dpi: tuple[float, float] | None
    grey: "Callable[[], Image]"
    # Each pixel as light as its lightest channel, so that coloured ink fades and black ink stays.
    bleached: "Callable[[], Image] | None" = None


def picture_format(data: bytes) -> str | None:
    """Name the format that these bytes begin as, if it is one of ours. Imports nothing."""
    return next((name for name, start in _SIGNATURES.items() if re.match(start, data, re.DOTALL)), None)


def pages(data: bytes) -> list[Page]:
    """Return every page of a PDF or a TIFF, or the one picture of another file."""
    kind = picture_format(data)
    if kind is None:
        raise InputError("not-a-picture", "this is not a picture; give a PNG, JPEG, TIFF, HEIC or PDF file")
    with _decoding(kind):
        if kind == "HEIF":
            return [_heif_page(data)]
        return _pdf_pages(data) if kind == "PDF" else _raster_pages(data, kind)


@contextmanager
def _decoding(kind: str) -> Iterator[None]:
    from PIL.Image import DecompressionBombError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except SidkitError:
        raise
    except DecompressionBombError as error:
        raise _too_large() from error
    except Exception as error:  # the codecs raise a dozen kinds, and document none
        if "password" in str(error):
            raise InputError("bad-picture", "the PDF needs a password; save a copy without one") from error
        message = f"the {kind} file is damaged or cut short; save or copy it again"
        raise InputError("bad-picture", message) from error


def _too_large() -> InputError:
    limit = MAX_PIXELS // 1_000_000
    return InputError("too-large", f"the picture is over the limit of {limit} megapixels; crop or reduce it")


def _check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise _too_large()


def _check_count(count: int) -> None:
    if count > MAX_PAGES:
        raise InputError("too-large", f"the file is over the limit of {MAX_PAGES} pages; give the one page")


def _open(data: bytes, kind: str, number: int = 0) -> "ImageFile":
    from PIL import Image

    if kind == "HEIF":
        import_module(_heif_library()).register_heif_opener()
    elif kind == "WSQ":
        with needs_extra("wsq"):
            import wsq  # noqa: F401 - registers itself with Pillow
    image = Image.open(io.BytesIO(data), formats=[kind])
    if number:
        image.seek(number)
    return image


def _raster_pages(data: bytes, kind: str) -> list[Page]:
    found: list[Page] = []
    image = _open(data, kind)
    while True:
        _check_size(*image.size)
        size, dpi = image.size, _resolution(image, data)
        if _orientation(image) >= 5:
            dpi = dpi and (dpi[1], dpi[0])
            if kind != "TIFF":  # Pillow has turned a TIFF's size already
                size = size[1], size[0]
        load = partial(_load, data, kind, len(found))
        coloured = image.mode in ("RGB", "RGBA", "P", "CMYK")
        found.append(Page(size, dpi, partial(load, False), partial(load, True) if coloured else None))
        _check_count(len(found))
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


def _load(data: bytes, kind: str, number: int, bleached: bool) -> "Image":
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
    with _decoding(kind):
        image = _open(data, kind, number)
        if kind == "WSQ":
            return frombytes("L", image.size, confined(_wsq_pixels, data))
        turn = None if kind == "TIFF" else turns.get(_orientation(image))
        if image.mode == "RGB" and not bleached:
            image.draft("L", None)  # a JPEG then decodes its luminance alone
        image.load()
        grey = _grey(image, bleached)
        return grey if turn is None else grey.transpose(turn)


def _heif_library() -> str:
    """pi-heif is discontinued, so its successor is preferred where the user has accepted that one's GPL."""
    for name in ("pillow_heif", "pi_heif"):
        if find_spec(name):
            return name
    raise DeviceError("missing-extra", "HEIC needs a library: pip install pillow-heif, or save it as JPEG")


def _heif_page(data: bytes) -> Page:
    """libheif reads even the header in the confined child."""
    from PIL.Image import frombytes

    def load(bleached: bool) -> "Image":
        with _decoding("HEIF"):
            return frombytes("L", *confined(_heif_pixels, data, bleached))

    _heif_library()
    size, dpi, coloured = confined(_heif_header, data)
    return Page(size, dpi, partial(load, False), partial(load, True) if coloured else None)


def _heif_header(data: bytes) -> tuple[tuple[int, int], tuple[float, float] | None, bool]:
    with _decoding("HEIF"):
        (page,) = _raster_pages(data, "HEIF")
    return page.size, page.dpi, page.bleached is not None


def _heif_pixels(data: bytes, bleached: bool) -> tuple[tuple[int, int], bytes]:
    grey = _load(data, "HEIF", 0, bleached)
    return grey.size, grey.tobytes()


def _wsq_pixels(data: bytes) -> bytes:
    import _wsq  # type: ignore[import-not-found]

    return bytes(_wsq.decompress(data)[0])


def _grey(image: "Image", bleached: bool) -> "Image":
    from PIL import Image, ImageChops

    if image.mode[0] in "IF":
        return _narrowed(image)
    if image.mode == "LAB":
        return image.getchannel("L")
    if bleached:
        return reduce(ImageChops.lighter, (image if image.mode == "RGB" else image.convert("RGB")).split())
    if not image.has_transparency_data:
        return image if image.mode == "L" else image.convert("L")
    ink, opacity = (image if image.mode in ("LA", "RGBA") else image.convert("RGBA")).convert("LA").split()
    shown = [shade for shade, count in enumerate(ink.histogram(opacity)) if count] or [0]
    # White paper, unless all of the ink is light and would vanish on it.
    paper = Image.new("L", image.size, 255 if shown[0] < 128 else 0)
    paper.paste(ink, mask=opacity)
    return paper


def _narrowed(image: "Image") -> "Image":
    """Keep the top 8 of the bits in use: 10- and 12-bit sensors also write 16-bit files."""
    import numpy as np
    from PIL import Image

    values = np.asarray(image)
    top = float(np.nanmax(values))
    white = 1 if image.mode == "F" and top <= 1 else (1 << max(8, int(top).bit_length())) - 1
    grey = np.empty(values.shape, np.uint8)
    for source, target in zip(values, grey, strict=True):  # a row at a time, to spare memory
        target[:] = np.nan_to_num(source * (255 / white) + 0.5).clip(0, 255)
    if image.format == "TIFF" and image.getexif().get(_PHOTOMETRIC) == 0:  # white is zero
        grey = ~grey
    return Image.fromarray(grey)


def _pdf_pages(data: bytes) -> list[Page]:
    found = []
    for number, (size, dpi) in enumerate(confined(_pdf_sizes, data)):
        render = partial(_render, data, number, size)
        found.append(Page(size, (dpi, dpi), partial(render, False), partial(render, True)))
    if not found:
        raise InputError("bad-picture", "the PDF has no page")
    return found


def _pdf_sizes(data: bytes) -> list[tuple[tuple[int, int], float]]:
    from pypdfium2 import PdfDocument

    document, sizes = PdfDocument(data), []
    _check_count(len(document))
    drawing_dpi = _DRAWING_DPI if len(document) <= _FEW_PAGES else _LONG_PDF_DPI
    for page in document:
        width, height = (side / _POINTS_PER_INCH for side in page.get_size())
        dpi = min(_pdf_resolution(page, drawing_dpi), math.sqrt(MAX_PIXELS / (width * height)))
        size = max(1, int(width * dpi + 0.01)), max(1, int(height * dpi + 0.01))
        _check_size(*size)
        sizes.append((size, dpi))
    return sizes


def _pdf_resolution(page: Any, drawing_dpi: int) -> float:
    """A scan keeps its own resolution; a page with anything drawn on it gets a printer's."""
    from pypdfium2 import PdfImage

    finest = 0.0
    for item in page.get_objects():
        if isinstance(item, PdfImage):
            facts = item.get_metadata()
            _check_size(facts.width, facts.height)
            a, b, c, d, _, _ = item.get_matrix().get()
            for pixels, points in ((facts.width, math.hypot(a, b)), (facts.height, math.hypot(c, d))):
                finest = max(finest, pixels * _POINTS_PER_INCH / points if points else 0)
        else:
            finest = max(finest, drawing_dpi)
    return finest or _POINTS_PER_INCH


def _render(data: bytes, number: int, size: tuple[int, int], bleached: bool) -> "Image":
    from PIL import Image

    with _decoding("PDF"):
        drawn = confined(_pdf_bitmap, data, number, size, bleached)
        return _grey(Image.frombytes("RGB" if bleached else "L", *drawn), bleached)


def _pdf_bitmap(data: bytes, number: int, size: tuple[int, int], coloured: bool) -> tuple[Any, ...]:
    """Return the arguments from which Pillow makes an image."""
    from pypdfium2 import PdfDocument

    page = PdfDocument(data)[number]
    # PDFium rounds the size up, and a pixel too many would resample a scan.
    scale = min((pixels - 0.01) / points for pixels, points in zip(size, page.get_size(), strict=True))
    bitmap = page.render(scale, grayscale=not coloured)
    return (bitmap.width, bitmap.height), bytes(bitmap.buffer), "raw", bitmap.mode, bitmap.stride
