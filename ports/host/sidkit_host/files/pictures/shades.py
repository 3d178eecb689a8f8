"""Any kind of pixel as 8-bit grey."""

from functools import reduce
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image

_PHOTOMETRIC = 0x0106


def to_grey(image: "Image", bleached: bool) -> "Image":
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
