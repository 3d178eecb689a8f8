"""The fingers that a file holds: pages of a picture, raw pixels, or the views of a record."""

from dataclasses import replace

from sidkit_core.errors import InputError, Notice
from sidkit_core.finger import UNKNOWN
from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template

from ..files import pictures
from ..files.pictures import Page
from ..records import bare_minutiae, containers
from ..records.sniffing import RECORDS, UNMARKED, Content, Kind, identify

_LEAST_RAW = 4_000  # bytes; fewer are no finger's pixels


def read_fingers(
    data: bytes,
    size: tuple[int, int] | None,
    warnings: list[Notice],
    position: int = UNKNOWN,
    dpi: int | None = None,
) -> list[tuple[int, Page | Template]]:
    """Return at least one, with the position that the file gives it.

    `size` is that of raw pixels, and `dpi` that of a record which has none. Neither overrules a sound file.
    """
    content = identify(data)
    if size and (content.kind in UNMARKED or _is_chance(content)):
        for raw in (data, content.data):
            if (depth := len(raw) * 8 / (size[0] * size[1])) in (4, 8):
                return [(UNKNOWN, replace(page_of(GreyImage(bytearray(raw), *size, int(depth))), dpi=None))]
    if content.others:
        warnings.append(Notice("several-fingers", f"of the file's contents, {content.kind.value} is used"))
    if content.kind is Kind.PICTURE:
        return [(UNKNOWN, page) for page in pictures.pages(content.data)]
    if content.kind in RECORDS:
        views = containers.read_fingers(content.data, position, warnings, dpi)
        return [(view.position, view if isinstance(view, Template) else view.page) for view in views]
    if content.kind is Kind.CARD_MINUTIAE:
        return [(UNKNOWN, Template(bare_minutiae.only_reading(content.data)))]
    raise _not_a_finger(content, size)


def page_of(image: GreyImage) -> Page:
    from PIL import Image

    size, packing = (image.width * image.height, 1), "L" if image.depth == 8 else "L;4"
    row = Image.frombytes("L", size, bytes(image.pixels), "raw", packing)  # rows need not end on a byte
    grey = Image.frombytes("L", (image.width, image.height), row.tobytes())
    return Page(grey.size, (image.x_dpi, image.y_dpi), lambda: grey)


def _is_chance(content: Content) -> bool:
    """Raw pixels may begin as a picture's signature does, but they do not then open as one."""
    try:
        return content.kind is Kind.PICTURE and not pictures.pages(content.data)
    except InputError:
        return True


def _not_a_finger(content: Content, size: tuple[int, int] | None) -> InputError:
    if content.kind is Kind.PAYLOAD:
        return InputError("swapped", "this is a document, where a finger is due; are the arguments swapped?")
    count = len(content.data)
    if content.kind in (Kind.UNKNOWN, Kind.TLV) and size:
        return InputError("bad-image", f"{count} bytes are not {size[0]} x {size[1]} pixels of 4 or 8 bits")
    if content.kind in (Kind.UNKNOWN, Kind.TLV) and count >= _LEAST_RAW:
        cure = "for raw pixels, give their --size"
        return InputError(
            "not-a-finger", "this is neither a fingerprint image nor a minutiae record; " + cure
        )
    return content.refusal("not-a-finger", "a fingerprint image or a minutiae record")
