"""The fingers that a file holds: pages of a picture, raw pixels, or the views of a record."""

from dataclasses import replace

from sidkit_core.errors import InputError, Notice
from sidkit_core.finger import UNKNOWN
from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template

from ..documents import payloads
from ..files import pictures
from ..files.hex_base64 import unspelled
from ..files.pictures import Page
from ..records import containers as records


def read_fingers(
    data: bytes, size: tuple[int, int] | None, warnings: list[Notice], position: int = UNKNOWN
) -> list[tuple[int, Page | Template]]:
    """Return at least one, with the position that the file gives it. `size` is that of raw pixels."""
    depth = len(data) * 8 / (size[0] * size[1]) if size else 0
    if size and depth in (4, 8):
        return [(UNKNOWN, replace(page_of(GreyImage(bytearray(data), *size, int(depth))), dpi=None))]
    if pictures.picture_format(data) and not records.is_record(data):
        return [(UNKNOWN, page) for page in pictures.pages(data)]
    if records.is_record(record := unspelled(data)):
        views = records.read_fingers(record, position, warnings)
        return [(view.position, view if isinstance(view, Template) else view.page) for view in views]
    raise _not_a_finger(data, size)


def page_of(image: GreyImage) -> Page:
    from PIL import Image

    size, packing = (image.width * image.height, 1), "L" if image.depth == 8 else "L;4"
    row = Image.frombytes("L", size, bytes(image.pixels), "raw", packing)  # rows need not end on a byte
    grey = Image.frombytes("L", (image.width, image.height), row.tobytes())
    return Page(grey.size, (image.x_dpi, image.y_dpi), lambda: grey)


def _not_a_finger(data: bytes, size: tuple[int, int] | None) -> InputError:
    if not data:
        return InputError("empty", "the file is empty")
    if payloads.is_payload(data):
        return InputError("swapped", "this is a document, where a finger is due; are the arguments swapped?")
    if size:
        return InputError(
            "bad-image", f"{len(data)} bytes are not {size[0]} x {size[1]} pixels of 4 or 8 bits"
        )
    cure = "for raw pixels, give their --size"
    return InputError("not-a-finger", "this is neither a fingerprint image nor a minutiae record; " + cure)
