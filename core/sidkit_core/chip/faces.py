"""DG2: the holder's face, in either encoding (ICAO Doc 9303-10, 4.7.2). The picture itself is not decoded."""

from .. import tlv
from ..base.reader import Bytes, Reader, uint
from ..base.value import Value
from ..errors import InputError
from .files import FACE, content

ISO_19794, ISO_39794 = "ISO/IEC 19794-5", "ISO/IEC 39794-5"
JPEG, JPEG_2000 = "JPEG", "JPEG 2000"
MAX_FACES = 9

_GROUP, _COUNT, _TEMPLATE, _HEADER, _OWNER, _FORMAT = 0x7F61, 0x02, 0x7F60, 0xA1, 0x87, 0x88
_RECORD, _BLOCK = 0x5F2E, 0x7F2E
_MAGIC = b"FAC\x00010\x00"
_RECORD_HEADER, _FACE_HEADER, _POINT, _IMAGE_HEADER = 14, 20, 8, 12  # sizes in ISO/IEC 19794-5:2005
# Paths of tags in ISO/IEC 39794-5.
_TO_REPRESENTATIONS, _TO_IMAGE = (0xA1, 0x65, 0xA1), (0xA1, 0xA0, 0xA0, 0x80)
_STARTS = ((b"\xff\xd8\xff", JPEG), (b"\0\0\0\x0cjP  ", JPEG_2000), (b"\xff\x4f\xff\x51", JPEG_2000))


class Face(Value):
    def __init__(self, image: bytes, standard: str = ISO_19794) -> None:
        self.image = image
        self.standard = standard

    @property
    def format(self) -> str | None:
        """What the picture's own first bytes say. The record's word for it is often wrong."""
        for start, name in _STARTS:
            if self.image.startswith(start):
                return name
        return None


def decode(data: Bytes) -> list[Face]:
    """Return one face or more. The first is the one to show."""
    faces: list[Face] = []
    for tag, template in tlv.read(tlv.find(content(data, FACE), _GROUP)):
        if tag == _TEMPLATE:
            fields = tlv.fields(template)
            if _RECORD in fields:
                _from_record(fields[_RECORD], faces)
            else:
                for _, representation in tlv.read(tlv.find(template, _BLOCK, *_TO_REPRESENTATIONS)):
                    _add(faces, tlv.find(representation, *_TO_IMAGE), ISO_39794)
    if not faces:
        raise InputError("bad-chip-file", "DG2 holds no face")
    return faces


def encode(face: Face, width: int, height: int) -> bytes:
    """Return a DG2 of one full frontal face in colour, with only the fields that are mandatory."""
    jpeg = face.format == JPEG
    if face.standard == ISO_19794:
        size = _FACE_HEADER + _IMAGE_HEADER + len(face.image)
        record = _MAGIC + uint(_RECORD_HEADER + size, 4, "record's length") + b"\0\1"
        record += uint(size, 4, "face's length") + bytes(_FACE_HEADER - 4) + bytes([1, not jpeg])
        record += uint(width, 2, "width") + uint(height, 2, "height") + b"\1" + bytes(5)
        kind, block = b"\0\x08", tlv.encode(_RECORD, record, face.image)
    else:
        information = _nested((0xA1, 0xA0, 0x80), b"\2" if jpeg else b"\3")
        image = _nested(_TO_IMAGE[:-1], tlv.encode(_TO_IMAGE[-1], face.image) + information)
        version = tlv.encode(0xA0, tlv.encode(0x80, b"\3"), tlv.encode(0x81, b"\x07\xe3"))
        representations = _nested((0xA1, 0x30), tlv.encode(0x80, b"\0") + image)
        kind, block = b"\0\x2a", _nested((_BLOCK, 0xA1, 0x65), version + representations)
    header = tlv.encode(_HEADER, tlv.encode(_OWNER, b"\1\1"), tlv.encode(_FORMAT, kind))
    return _nested((FACE.tag, _GROUP), tlv.encode(_COUNT, b"\1") + tlv.encode(_TEMPLATE, header, block))


def _from_record(record: Bytes, faces: list[Face]) -> None:
    reader = Reader(record, "face record")
    if bytes(reader.take(len(_MAGIC))) != _MAGIC:
        raise InputError("bad-chip-file", "the face in DG2 is not a record of ISO/IEC 19794-5:2005")
    reader.take(4)
    for to_come in range(reader.uint(2), 0, -1):
        end = reader.offset + reader.uint(4)
        reader.take(_POINT * reader.uint(2) + _FACE_HEADER - 6 + _IMAGE_HEADER)
        # The last face needs no length, and some issuers miscount it.
        _add(faces, reader.take(end - reader.offset if to_come > 1 else reader.left), ISO_19794)


def _add(faces: list[Face], image: Bytes, standard: str) -> None:
    if len(faces) == MAX_FACES:
        raise InputError("too-large", f"DG2 is over the limit of {MAX_FACES} faces")
    faces.append(Face(bytes(image), standard))


def _nested(tags: tuple[int, ...], value: bytes) -> bytes:
    for tag in reversed(tags):
        value = tlv.encode(tag, value)
    return value
