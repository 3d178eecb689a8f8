"""The fingers in any record: minutiae or images, bare, under a CBEFF header or in ANSI/NIST-ITL."""

import re

from sidkit_core import finger
from sidkit_core.errors import InputError, Notice
from sidkit_core.minutiae import Template, to_units
from sidkit_core.records import cbeff, image_record, layout, minutiae_record
from sidkit_core.records.image_record import StoredImage
from sidkit_core.records.minutiae_record import MinutiaeRecord

from . import images, nist_itl, scale
from .images import FingerImage

_LENGTH = rb"(?:[\0-\x7f]|\x81.|\x82..|\x83...)"
_PIV_OBJECT = re.compile(rb"(?:\x53" + _LENGTH + rb")?\xbc" + _LENGTH, re.DOTALL)
_ERROR_DETECTION = b"\xfe\0"
_PLAIN_THUMBS = {11: finger.RIGHT_THUMB, 12: finger.LEFT_THUMB}


def cbeff_span(data: bytes) -> slice | None:
    """Find the CBEFF structure, which is bare or in a PIV card's data object."""
    tags = _PIV_OBJECT.match(data)
    start = tags.end() if tags else 0
    if not cbeff.recognises(memoryview(data)[start:]):
        return None
    return slice(start, len(data) - 2 if tags and data.endswith(_ERROR_DETECTION) else len(data))


def unwrap(data: bytes) -> bytes:
    """Return the record under a CBEFF header, or the data if it has none. The signature is not checked."""
    span = cbeff_span(data)
    return cbeff.decode(data[span]).record if span else data


def read_fingers(
    data: bytes, position: int = finger.UNKNOWN, warnings: list[Notice] | None = None, dpi: int | None = None
) -> list[Template | FingerImage]:
    """Return a record's single fingers, at least one: all of them, or those that can be at `position`."""
    held = _held(data, [] if warnings is None else warnings, dpi)
    single = [(at, view) for view in held if (at := _position(view)) <= finger.LEFT_LITTLE]
    if not single:
        what = "only slaps or palms; give one finger" if held else "no finger"
        raise InputError("no-single-finger", f"the record holds {what}")
    for wanted in (position, finger.UNKNOWN):
        if found := [_finger(view, at) for at, view in single if position == finger.UNKNOWN or at == wanted]:
            return found
    names = ", ".join(dict.fromkeys(finger.name(at) for at, _ in single))
    raise InputError("other-finger", f"the record holds no {finger.name(position)}, only {names}")


def framed(views: list[Template]) -> MinutiaeRecord:
    """Return a record for minutiae whose image's size is not known: it is made just large enough."""
    record = MinutiaeRecord(views, 1, 1)
    for view in views:
        for minutia in view.minutiae:
            record.width = max(record.width, to_units(minutia.x, record.x_resolution) + 1)
            record.height = max(record.height, to_units(minutia.y, record.y_resolution) + 1)
    return record


def _held(data: bytes, warnings: list[Notice], dpi: int | None) -> list[Template | StoredImage]:
    if len(data) > layout.MAX_RECORD_BYTES:
        raise layout.too_large("record")
    data = unwrap(data)
    views: list[Template | StoredImage] = []
    if nist_itl.recognises(data):
        views += nist_itl.fingers(list(nist_itl.records(data)))
    elif data.startswith(minutiae_record.MAGIC):
        views += scale.decode(data, dpi, warnings).views
    elif data.startswith(image_record.FINGER):
        pictures = image_record.decode(data)
        warnings += pictures.warnings
        views += pictures.images
    elif data[:4] in image_record.MAGICS:
        raise InputError("not-a-finger", "this record holds a face or an iris; give a fingerprint")
    else:
        raise InputError("unknown-format", "this is not a minutiae or finger image record")
    return views


def _position(view: Template | StoredImage) -> int:
    stated = view.position if isinstance(view, Template) else view.fields["position"]
    return _PLAIN_THUMBS.get(stated, stated)


def _finger(view: Template | StoredImage, position: int) -> Template | FingerImage:
    if isinstance(view, Template):
        return view.replace(position=position)
    return FingerImage(position, view.fields["impression"], images.page(view))
