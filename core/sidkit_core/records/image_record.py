"""Image records: of fingers (INCITS 381, ISO 19794-4), faces (INCITS 385) and irises (ISO 19794-6)."""

from ..base.reader import Bytes
from ..base.value import Value
from ..errors import InputError, Notice
from . import layout
from .layout import FieldReader, Fields

FINGER, FACE, IRIS = MAGICS = b"FIR\0", b"FAC\0", b"IIR\0"
INCITS_381, FINGER_2005, FINGER_2003, FINGER_2011 = "incits381", "finger2005", "finger2003", "finger2011"
INCITS_385 = "incits385"  # ISO 19794-5:2005 has the same layout
IRIS_2011 = "iris2011"
RAW, PACKED, WSQ = 0, 1, 2  # a finger's `compression`; the higher codes differ by edition
PER_INCH, PER_CM = 1, 2  # a finger's `scale_units`

_SCALE = (
    "scale_units:8 x_scan_resolution:16 y_scan_resolution:16 x_resolution:16 y_resolution:16 "
    "depth:8 compression:8 "
)
_FINGER_HEADER = "device_id:16 acquisition_level:16 finger_count:8 " + _SCALE + "reserved:16"
_INCITS_HEADER = "length:48 product_owner:16 product_type:16 " + _FINGER_HEADER
_DRAFT_HEADER = "length:32 device_id:16 finger_count:8 " + _SCALE + "reserved:48"
_FINGER_VIEW = (
    "view_length:32 position:8 views_of_finger:8 view_number:8 quality:8 impression:8 width:16 height:16 "
    "view_reserved:8"
)
_FINGER_VIEW_2011 = (
    layout.CAPTURE_2011 + layout.CERTIFICATIONS_2011 + "position:8 view_number:8 " + _SCALE
    + "impression:8 width:16 height:16 image_length:32"
)  # fmt: skip
_FACE_VIEW = (
    "view_length:32 feature_count:16 gender:8 eye_colour:8 hair_colour:8 feature_mask:24 expression:16 "
    "pose:24 pose_uncertainty:24 "
    "feature_count*feature_type:8,feature_code:8,feature_x:16,feature_y:16,feature_reserved:16 "
    "face_type:8 image_format:8 width:16 height:16 colour_space:8 source_type:8 device_id:16 quality:16"
)
_IRIS_VIEW = layout.CAPTURE_2011 + (
    "view_number:16 eye:8 image_type:8 image_format:8 properties:8 width:16 height:16 depth:8 range:16 "
    "roll:16 roll_uncertainty:16 centre_x_low:16 centre_x_high:16 centre_y_low:16 centre_y_high:16 "
    "diameter_low:16 diameter_high:16 image_length:32"
)

# Identifier and version, the rest of the header, and an image's header.
_EDITIONS = {
    FINGER_2005: (FINGER + b"010\0", "length:48 " + _FINGER_HEADER, _FINGER_VIEW),
    INCITS_381: (FINGER + b"010\0", _INCITS_HEADER, _FINGER_VIEW),
    FINGER_2003: (FINGER + b"010\0", _DRAFT_HEADER, _FINGER_VIEW),
    FINGER_2011: (FINGER + b"020\0", "length:32 view_count:16 certified:8 finger_count:8", _FINGER_VIEW_2011),
    INCITS_385: (FACE + b"010\0", "length:32 view_count:16", _FACE_VIEW),
    IRIS_2011: (IRIS + b"020\0", "length:32 view_count:16 certified:8 eye_count:8", _IRIS_VIEW),
}
_SCALE_AT = ((FINGER_2005, 19), (INCITS_381, 23), (FINGER_2003, 15))  # three editions share a version
_SHARED = ("scale_units", "x_resolution", "y_resolution", "depth", "compression", "certified")
_LEAST_VIEW = 14


class StoredImage(Value):
    """An image as it is stored, compressed or not. `fields` are its own and the header's, by layout."""

    def __init__(self, fields: Fields, data: bytes, extended: bytes = b"") -> None:
        self.fields = fields
        self.data = data
        self.extended = extended


class ImageRecord(Value):
    def __init__(
        self, edition: str, images: list[StoredImage], warnings: "list[Notice] | None" = None
    ) -> None:
        self.edition = edition
        self.images = images
        self.warnings = warnings or []


def decode(data: Bytes) -> ImageRecord:
    return layout.valid(*examine(data))


def examine(data: Bytes) -> "tuple[ImageRecord | None, FieldReader]":
    """Read a record as far as its faults allow."""
    start = bytes(data[:8])
    if start[:4] not in MAGICS:
        raise InputError("unknown-format", "this is not a finger, face or iris image record")
    editions = [name for name in sorted(_EDITIONS) if _EDITIONS[name][0].startswith(start)]
    if not editions:
        raise InputError("unknown-version", "this edition of the image record is not supported")
    if len(editions) > 1:
        head = bytes(data[:33]) + bytes(33)
        likely = [name for name, at in _SCALE_AT if head[at] in (PER_INCH, PER_CM) and 0 < head[at + 9] < 17]
        editions = likely + [name for name, _ in _SCALE_AT if name not in likely]
    return layout.read_best(data, "image record", editions, _read)


def encode(record: ImageRecord) -> bytes:
    """Write in the record's edition. Lengths and counts are worked out, and other missing fields are zero."""
    if record.edition not in _EDITIONS or not record.images:
        raise InputError("bad-record", "an image record needs a known edition and at least one image")
    start, header_layout, view_layout = _EDITIONS[record.edition]
    positions = [image.fields.get("position", 0) for image in record.images]
    header = dict(record.images[0].fields)
    header.update({"length": 0, "view_count": len(layout.counted(len(positions)))})
    header["finger_count"] = len(positions if record.edition == INCITS_381 else set(positions))
    parts = []
    for image, position in zip(record.images, positions):
        if any(image.fields.get(name) != header.get(name) for name in _SHARED if name in header_layout):
            raise InputError("mixed-images", "images in one record share their resolution and compression")
        fields = dict(image.fields)
        fields.update({"view_length": 0, "image_length": len(image.data)})
        fields.setdefault("views_of_finger", positions.count(position))
        fields.setdefault("capture_time", layout.UNKNOWN_TIME)
        content = image.data + (image.extended if "image_length" in view_layout else b"")
        fields["view_length"] = len(layout.pack(view_layout, fields)) + len(content)
        parts += [layout.pack(view_layout, fields), content]
    header["length"] = 8 + len(layout.pack(header_layout, header)) + sum(len(part) for part in parts)
    return start + layout.pack(header_layout, header) + b"".join(parts)


def _read(reader: FieldReader) -> ImageRecord:
    _, header_layout, view_layout = _EDITIONS[reader.edition]
    reader.block("format_identifier", 4)
    reader.block("version", 4)
    header = reader.fields(header_layout)
    images = []
    # A count of fingers leaves out their further views, so there the record's length says when to stop.
    for number in layout.counted(header.get("view_count", layout.MAX_COUNT)):
        if number > header.get("view_count", header.get("finger_count", 0)) and (
            min(header["length"] - reader.offset, reader.left) < _LEAST_VIEW
        ):
            break
        reader.part = f"view {number}"
        start = reader.offset
        fields = reader.fields(view_layout, header)
        room = start + fields["view_length"] - reader.offset
        if room < 0:
            raise InputError("bad-record", f"view {number} is shorter than its own header")
        data = bytes(reader.block("image", fields.get("image_length", room)))
        extended = bytes(reader.block("extended_data", room - len(data))) if room > len(data) else b""
        if room < len(data):
            reader.warn("wrong-view-length", f"the length field of view {number} is wrong")
        images.append(StoredImage(fields, data, extended))
    reader.finish(header["length"])
    return ImageRecord(reader.edition, images, reader.warnings)
