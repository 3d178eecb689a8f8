"""A chip's pictures in a form that any viewer shows. Most are JPEG 2000, which browsers do not."""

import io
from contextlib import suppress

from sidkit_core.errors import InputError

from ..files.pictures import pages, picture_format

MAX_PIXELS = 4_000_000


def size_of(picture: bytes) -> tuple[int, int]:
    if picture_format(picture) not in ("JPEG", "JPEG2000", "PNG"):
        raise InputError("bad-picture", "a picture in the chip is neither JPEG nor JPEG 2000")
    width, height = pages(picture)[0].size
    if width * height > MAX_PIXELS:
        raise InputError(
            "too-large", f"a picture in the chip is over the limit of {MAX_PIXELS // 10**6} megapixels"
        )
    return width, height


def converted(picture: bytes, kind: str = "JPEG") -> bytes:
    """Only the pixels carry over."""
    from PIL import Image

    size_of(picture)
    saved = io.BytesIO()
    try:
        Image.open(io.BytesIO(picture)).convert("RGB").save(saved, kind, quality=92)
    except Exception as error:  # the codecs raise a dozen kinds, and document none
        raise InputError("bad-picture", "a picture in the chip is damaged") from error
    return saved.getvalue()


def jpegs(pictures: dict[str, bytes]) -> dict[str, bytes]:
    """Convert those that can be decoded."""
    done = {}
    for name, picture in pictures.items():
        with suppress(InputError):
            done[name] = converted(picture)
    return done
