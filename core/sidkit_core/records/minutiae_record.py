"""Finger minutiae records: ISO 19794-2:2005."""

from ..errors import InputError
from ..minutiae import Minutia, Template, from_steps, from_units, to_steps, to_units
from ..reader import Bytes, Reader, uint
from ..value import Value

ISO_2005 = "iso2005"


class MinutiaeRecord(Value):
    """The image's size is in pixels, and its resolution in pixels a centimetre."""

    def __init__(
        self, views: list[Template], width: int, height: int, x_resolution: int = 197, y_resolution: int = 197
    ) -> None:
        self.views = views
        self.width = width
        self.height = height
        self.x_resolution = x_resolution
        self.y_resolution = y_resolution


def decode(data: Bytes) -> MinutiaeRecord:
    reader = Reader(data, "minutiae record")
    if bytes(reader.take(8)) != b"FMR\0 20\0":
        raise InputError("unknown-format", "this is not an ISO 19794-2:2005 minutiae record")
    reader.take(6)
    record = MinutiaeRecord([], reader.uint(2), reader.uint(2), reader.uint(2), reader.uint(2))
    if not (record.x_resolution and record.y_resolution):
        raise InputError("bad-record", "the record's resolution is zero")
    for _ in range(reader.take(2)[0]):
        position, impression, quality, count = reader.take(4)
        minutiae = []
        for _ in range(count):
            x, y, angle = reader.uint(2), reader.uint(2), from_steps(reader.uint(1), 256)
            place = from_units(x & 0x3FFF, record.x_resolution), from_units(y & 0x3FFF, record.y_resolution)
            minutiae.append(Minutia(place[0], place[1], angle, x >> 14, reader.uint(1)))
        reader.take(reader.uint(2))
        record.views.append(Template(minutiae, position, quality, impression & 15))
    return record


def encode(record: MinutiaeRecord, edition: str = ISO_2005) -> bytes:
    fields = (0, record.width, record.height, record.x_resolution, record.y_resolution)
    body = b"".join(uint(field, 2, "header field") for field in fields) + bytes([len(record.views), 0])
    for view in record.views:
        body += bytes([view.position, view.impression, view.quality, len(view.minutiae)])
        for minutia in view.minutiae:
            body += uint(minutia.kind << 14 | to_units(minutia.x, record.x_resolution), 2, "minutia")
            body += uint(to_units(minutia.y, record.y_resolution), 2, "minutia")
            body += bytes([to_steps(minutia.angle, 256), minutia.quality])
        body += bytes(2)
    return b"FMR\0 20\0" + uint(12 + len(body), 4, "length") + body
