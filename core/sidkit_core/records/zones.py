"""Zonal quality in its card form, tag 94 (MINEX II Annex G, table 37)."""

from ..base.reader import Bytes, Reader, uint
from ..base.value import Value
from ..errors import InputError

_DECIMETRE = 100_000


class Zones(Value):
    """A grid of qualities of `depth` bits, row by row. Resolutions are cells to the decimetre."""

    def __init__(self, x_resolution: int, y_resolution: int, columns: int, depth: int, cells: bytes) -> None:
        if not (x_resolution and y_resolution and columns and depth in (1, 2, 4, 8)):
            raise InputError("bad-zones", "zonal quality needs cells of some size, of 1, 2, 4 or 8 bits")
        self.x_resolution = x_resolution
        self.y_resolution = y_resolution
        self.columns = columns
        self.depth = depth
        self.cells = cells

    @property
    def rows(self) -> int:
        return len(self.cells) // self.columns

    def at(self, x: int, y: int) -> int:
        """Return the quality at a place in micrometres, which is 0 off the grid."""
        column, row = x * self.x_resolution // _DECIMETRE, y * self.y_resolution // _DECIMETRE
        inside = 0 <= column < self.columns and 0 <= row < self.rows
        return self.cells[row * self.columns + column] if inside else 0

    def moved(self, right: int, down: int) -> "Zones":
        """Return the grid for minutiae that were moved by so many micrometres."""
        xs = [(2 * column + 1) * _DECIMETRE // (2 * self.x_resolution) for column in range(self.columns)]
        ys = [(2 * row + 1) * _DECIMETRE // (2 * self.y_resolution) for row in range(self.rows)]
        return self.replace(cells=bytes([self.at(x - right, y - down) for y in ys for x in xs]))


def from_record(block: Bytes, size: tuple[int, int], resolution: tuple[int, int]) -> Zones:
    """Convert a record's block (ISO 19794-2:2005, 7.5.4), given the size and resolution of its image."""
    reader = Reader(block, "zonal quality")
    width, height, depth = reader.take(3)
    if not (width and height):
        raise InputError("bad-zones", "a zonal quality cell has no size")
    across, down = (20 * resolution[0] + width) // (2 * width), (20 * resolution[1] + height) // (2 * height)
    return _unpack(reader, across, down, -(-size[0] // width), -(-size[1] // height), depth)


def decode(data: Bytes) -> Zones:
    reader = Reader(data, "zonal quality")
    across, down, columns, rows, depth = reader.take(5)
    return _unpack(reader, across, down, columns, rows, depth)


def encode(zones: Zones) -> bytes:
    header = (zones.x_resolution, zones.y_resolution, zones.columns, zones.rows, zones.depth)
    packed = bytearray((len(zones.cells) * zones.depth + 7) // 8)
    for index, cell in enumerate(zones.cells):
        bit = index * zones.depth
        packed[bit >> 3] |= cell << 8 - zones.depth - (bit & 7)
    return b"".join(uint(field, 1, "zonal quality grid") for field in header) + bytes(packed)


def _unpack(reader: Reader, across: int, down: int, columns: int, rows: int, depth: int) -> Zones:
    empty = Zones(across, down, columns, depth, b"")
    bits = columns * rows * depth
    packed = reader.take((bits + 7) // 8)
    mask = (1 << depth) - 1
    return empty.replace(
        cells=bytes(packed[at >> 3] >> 8 - depth - (at & 7) & mask for at in range(0, bits, depth))
    )
