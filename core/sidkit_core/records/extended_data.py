"""The blocks that follow a view's minutiae: ridge counts, cores and deltas, zonal quality, vendors' own."""

from ..base.reader import Bytes, Reader, uint
from ..base.value import Value
from ..errors import InputError
from ..minutiae import USUAL_PER_CM, from_steps, from_units, to_steps, to_units
from . import zones
from .editions import ISO_2005, ISO_2011, angle_steps
from .layout import Fields

RIDGE_COUNTS, CORES_AND_DELTAS, ZONAL_QUALITY = 1, 2, 3

_ISO = (ISO_2005, ISO_2011)
_HAS_ANGLES = 0x40
_ALGORITHM_SIZE = 4  # in 2011, zonal quality begins with its vendor and algorithm
_FRAME = ("width", "height", "x_resolution", "y_resolution")


class Singularity(Value):
    """A core, with one angle or none, or a delta, with three or none. The units are a minutia's."""

    def __init__(self, x: int, y: int, angles: list[int]) -> None:
        self.x = x
        self.y = y
        self.angles = angles


def split(data: Bytes) -> tuple[list[tuple[int, bytes]], bool]:
    """Return each block's type and content, and whether their lengths add up.

    Writers disagree on whether a length counts the block's own header. If neither reading adds up, the
    last block is given all that is left.
    """
    for uncounted, strict in ((0, True), (4, True), (0, False)):
        reader = Reader(data, "extended data")
        blocks = []
        while reader.left >= 4:
            kind, size = reader.uint(2), reader.uint(2) + uncounted - 4
            if not strict and not 0 <= size <= reader.left - 4:
                size = reader.left
            if not 0 <= size <= reader.left:
                break
            blocks.append((kind, bytes(reader.take(size))))
        else:
            if not reader.left:
                return blocks, strict
    return blocks, False


def join(blocks: list[tuple[int, bytes]]) -> bytes:
    return b"".join(
        uint(kind, 2, "block's type") + uint(4 + len(content), 2, "block's length") + content
        for kind, content in blocks
    )


def decode_singularities(content: Bytes, frame: Fields, edition: str) -> list[list[Singularity]]:
    """Return the cores and the deltas. INCITS says once whether angles follow, and ISO for each point."""
    reader = Reader(content, "core and delta block")
    groups = []
    for angle_count in (1, 3):
        points, first = [], reader.uint(1)
        for _ in range(first & 15):
            x, y = reader.uint(2), reader.uint(2)
            angles = reader.take(angle_count if (first | x >> 8) & _HAS_ANGLES else 0)
            points.append(
                Singularity(
                    from_units(x & 0x3FFF, frame["x_resolution"] or USUAL_PER_CM),
                    from_units(y & 0x3FFF, frame["y_resolution"] or USUAL_PER_CM),
                    [from_steps(angle, angle_steps(edition)) for angle in angles],
                )
            )
        groups.append(points)
    if reader.left:
        raise InputError("bad-record", "bytes are left over in the core and delta block")
    return groups


def encode_singularities(groups: list[list[Singularity]], frame: Fields, edition: str) -> bytes:
    content = b""
    for points in groups:
        shared = edition not in _ISO and bool(points) and all(point.angles for point in points)
        content += uint(len(points), 1, "count") if not shared else bytes([_HAS_ANGLES | len(points)])
        for point in points:
            x, y = to_units(point.x, frame["x_resolution"]), to_units(point.y, frame["y_resolution"])
            if not (0 <= x < 1 << 14 and 0 <= y < 1 << 14 and len(points) < 16):
                raise InputError("out-of-range", "the cores or deltas do not fit the record")
            own = edition in _ISO and bool(point.angles)
            content += bytes([own * _HAS_ANGLES | x >> 8, x & 255, y >> 8, y & 255])
            if shared or own:
                content += bytes([to_steps(angle, angle_steps(edition)) for angle in point.angles])
    return content


def decode_zones(content: Bytes, frame: Fields, edition: str) -> zones.Zones:
    size, resolution = (frame["width"], frame["height"]), (frame["x_resolution"], frame["y_resolution"])
    return zones.from_record(content[_ALGORITHM_SIZE:] if edition == ISO_2011 else content, size, resolution)


def carry(data: bytes, old_frame: Fields, old_edition: str, frame: Fields, edition: str) -> bytes:
    """Return a view's extended data for another edition or resolution, without what cannot go there."""
    blocks, adds_up = split(data)
    same_frame = all(old_frame[name] == frame[name] for name in _FRAME)
    if edition == old_edition and same_frame:
        return data if adds_up else join(blocks)
    carried = []
    for kind, content in blocks:
        if kind == CORES_AND_DELTAS:
            try:
                groups = decode_singularities(content, old_frame, old_edition)
                content = encode_singularities(groups, frame, edition)
            except InputError:
                continue
        elif kind == ZONAL_QUALITY:
            if not (same_frame and edition in _ISO and old_edition in _ISO):
                continue
            content = bytes(_ALGORITHM_SIZE) + content if edition == ISO_2011 else content[_ALGORITHM_SIZE:]
        carried.append((kind, content))
    return join(carried)
