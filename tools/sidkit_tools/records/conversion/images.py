"""Puts a fingerprint image into a record, and takes the picture out of one."""

import math

from sidkit_core.errors import InputError, Notice
from sidkit_core.records import image_record, layout
from sidkit_core.records.image_record import PER_CM, RAW, WSQ, ImageRecord, StoredImage
from sidkit_host.files import pictures
from sidkit_host.records import containers, images, nist_itl
from sidkit_host.records.sniffing import Content, Kind

from . import losses

_CODES = {"WSQ": WSQ, "JPEG": 3, "JPEG2000": 4, "PNG": 5}
_NOT_COMPUTED = 254


def read(content: Content, notices: list[Notice]) -> list[StoredImage]:
    """Return the images of a record, or a picture's pages as images of an unknown finger."""
    data = containers.unwrap(content.data)
    if data[:4] in image_record.MAGICS:
        record = image_record.decode(data)
        notices += record.warnings
        stored = record.images
    elif content.kind is Kind.TRANSACTION:
        stored = [
            view for view in nist_itl.fingers(list(nist_itl.records(data))) if isinstance(view, StoredImage)
        ]
        losses.note_other_records("finger images", notices)
    elif content.kind is Kind.PICTURE:
        pages = pictures.pages(data)
        if sum(math.prod(page.size) for page in pages) > pictures.MAX_PIXELS:
            raise layout.too_large("record")
        stored = [_from_page(page, data, notices) for page in pages]
    else:
        raise content.refusal("no-image", "an image")
    if not stored:
        raise InputError("no-image", "this holds no image")
    return stored


def to_record(stored: list[StoredImage], edition: str, position: int | None, notices: list[Notice]) -> bytes:
    """Write finger images, each as it is compressed."""
    if any("position" not in image.fields for image in stored):
        raise InputError("not-a-finger", "this record holds a face or an iris; use --to picture")
    data = image_record.encode(ImageRecord(edition, [_for_2005(image, position) for image in stored]))
    lost = []
    for old, new in zip(stored, image_record.decode(data).images, strict=True):
        lost += losses.lost_fields(old.fields, new.fields) + (["extended data"] if old.extended else [])
    losses.note_lost(lost, notices)
    return data


def _for_2005(image: StoredImage, position: int | None) -> StoredImage:
    images.page(image)  # refuses what no reader could decode
    fields = {"quality": _NOT_COMPUTED, "view_number": 1} | image.fields
    fields["position"] = position or fields["position"]
    for axis in "xy":
        fields.setdefault(f"{axis}_scan_resolution", fields[f"{axis}_resolution"])
    if not images.is_raw(image):
        fields["compression"] = _CODES[str(pictures.picture_format(image.data))]
    if "image_length" in fields:  # 2011 counts views from 0
        fields["view_number"] += 1
    return StoredImage(fields, image.data)


def _from_page(page: pictures.Page, data: bytes, notices: list[Notice]) -> StoredImage:
    stated = page.dpi is not None and min(page.dpi) > 97
    if not stated:
        notices.append(
            Notice("no-resolution", "the picture states no true resolution, so 500 dpi is written")
        )
    x, y = (round(dots / 2.54) for dots in (page.dpi if stated and page.dpi else (500, 500)))
    fields = {"position": 0, "width": page.size[0], "height": page.size[1], "depth": 8}
    fields |= {"scale_units": PER_CM, "x_resolution": x, "y_resolution": y}
    if pictures.picture_format(data) == "WSQ":
        return StoredImage(fields | {"compression": WSQ}, data)
    return StoredImage(fields | {"compression": RAW}, page.grey().tobytes())
