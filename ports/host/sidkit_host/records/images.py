"""The pixels that a finger, face or iris record holds."""

import io
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from sidkit_core.errors import InputError
from sidkit_core.records.image_record import PACKED, PER_CM, PER_INCH, RAW, StoredImage

from ..files import pictures
from ..files.pictures import Page
from ..files.pictures.page import decoding

if TYPE_CHECKING:
    from PIL.Image import Image

_IRIS_RAW = 2
_SUFFIXES = {"JPEG": (".jpg", ".jpeg"), "JPEG2000": (".jp2", ".j2k"), "PNG": (".png",), "WSQ": (".wsq",)}


@dataclass(frozen=True)
class FingerImage:
    """`position` is as the record gives it, so it may name a slap or a palm."""

    position: int
    impression: int
    page: Page


def is_raw(image: StoredImage) -> bool:
    fields = image.fields
    return fields.get("compression") in (RAW, PACKED) or (
        "eye" in fields and fields["image_format"] == _IRIS_RAW
    )


def page(image: StoredImage) -> Page:
    """Return the picture, with the record's resolution in place of any that its own file states."""
    if is_raw(image):
        size = image.fields["width"], image.fields["height"]
        return Page(size, _dpi(image), partial(_unpack, image, _stored_bits(image)))
    if pictures.picture_format(image.data) not in _SUFFIXES:
        raise InputError("bad-image", "the record's image is not WSQ, JPEG, JPEG 2000 or PNG")
    stored = pictures.pages(image.data)[0]
    return replace(stored, dpi=_dpi(image) or stored.dpi)


def picture_file(image: StoredImage, suffix: str) -> bytes:
    """Return the image untouched under a suffix of its own format, or its pixels under `.png`."""
    picture, kind = page(image), None if is_raw(image) else pictures.picture_format(image.data)
    own = _SUFFIXES.get(kind or "", ())
    if suffix.lower() in own:
        return image.data
    if suffix.lower() != ".png":
        names = " or ".join(dict.fromkeys((*own[:1], ".png")))
        raise InputError(
            "wrong-suffix", f"the record's image is {kind or 'raw pixels'}; name the file {names}"
        )
    file = io.BytesIO()
    pixels = picture.grey()  # which also finds any damage
    if kind in ("JPEG", "JPEG2000"):
        from PIL import Image

        with decoding(kind), Image.open(io.BytesIO(image.data), formats=[kind]) as stored:
            pixels = stored.convert("RGB") if len(stored.getbands()) > 2 else pixels
    pixels.save(file, "PNG", dpi=picture.dpi)
    return file.getvalue()


def _dpi(image: StoredImage) -> tuple[float, float] | None:
    x, y = (image.fields.get(axis + "_resolution", 0) for axis in "xy")
    units = image.fields.get("scale_units")
    if not (x and y and units in (PER_INCH, PER_CM)):
        return None
    return (x, y) if units == PER_INCH else (_per_inch(x), _per_inch(y))


def _per_inch(per_cm: int) -> float:
    """197 is how 500 dpi is written, and is no reason to resample."""
    usual = round(per_cm * 2.54 / 250) * 250
    return usual if abs(usual / 2.54 - per_cm) < 1 else per_cm * 2.54


def _stored_bits(image: StoredImage) -> int:
    width, height, depth = (image.fields[name] for name in ("width", "height", "depth"))
    if not (width and height and 1 <= depth <= 16):
        raise InputError("bad-image", "an uncompressed image needs a size and 1 to 16 bits a pixel")
    if width * height > pictures.MAX_PIXELS:
        raise InputError(
            "too-large", f"the image is over the limit of {pictures.MAX_PIXELS // 10**6} megapixels"
        )
    bits = depth if image.fields.get("compression") == PACKED else (depth + 7) // 8 * 8
    if len(image.data) not in ((width * height * bits + 7) // 8, (width * bits + 7) // 8 * height):
        raise InputError(
            "bad-image", f"{len(image.data)} bytes are not {width} x {height} pixels of {depth} bits"
        )
    return bits


def _unpack(image: StoredImage, bits: int) -> "Image":
    import numpy as np
    from PIL import Image

    width, height, depth = (image.fields[name] for name in ("width", "height", "depth"))
    if bits % 8:
        stream = np.unpackbits(np.frombuffer(image.data, np.uint8))
        if len(image.data) == (width * bits + 7) // 8 * height:  # each row begins a byte
            stream = stream.reshape(height, -1)[:, : width * bits].ravel()
        values = np.zeros(width * height, np.uint16)
        for bit in range(bits):
            values <<= 1
            values |= stream[bit : width * height * bits : bits]
    else:
        values = np.frombuffer(image.data, f">u{bits // 8}")
    shades = np.minimum(np.arange(1 << bits) * 255 // ((1 << depth) - 1), 255).astype(np.uint8)
    return Image.fromarray(shades[values].reshape(height, width))
