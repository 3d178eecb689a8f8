# Viper takes no `-> None`.
# mypy: disable-error-code=no-untyped-def
"""From a sensor's pixels to the working picture, with the same brightness and contrast everywhere."""

import sys
from array import array

from .grid import CELL

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..image import GreyImage
    from .grid import Grid

# A pixel is levelled by the mean and the standard deviation of a square about two ridges wide.
_REACH = const(5)
_SIDE = const(11)
_AREA = const(121)
_FLOOR = const(4)  # added to the deviation, in quarter grey levels, so that a blank stays blank


def level(image: "GreyImage", grid: "Grid") -> "tuple[ptr8, bytearray]":
    """Return the working picture at 4 bits a pixel, and a map of standard deviations in half grey levels."""
    width, height, columns = grid.width, grid.rows * CELL, grid.columns
    picture, contrast = grid.claim(width * height // 2), bytearray(columns * grid.rows)
    ring = bytearray(width * _SIDE)
    sums, squares, line = [array("i", bytes(4 * n)) for n in (width + _SIDE, width + _SIDE, image.width + 1)]
    for y in range(-_REACH, height + _REACH if height else -_REACH):
        top = min(max(y, 0), height - 1) * grid.y_step
        _blend_rows(line, image.pixels, image.depth, image.width, image.height, top, grid.y_step)
        _enter_row(line, sums, squares, ring, (y + _REACH) % _SIDE * width, width, image.width, grid.x_step)
        if y >= _REACH:
            _level_row(sums, squares, ring, width, y - _REACH, picture, contrast)
    return picture, contrast


def bands(picture: ptr8, grid: "Grid") -> "Iterator[bytearray]":
    """Yield the picture's bands, with 64 levels to a standard deviation."""
    band = bytearray(grid.width * CELL)
    for row in range(grid.rows):
        _unpack(picture, band, row * len(band) // 2, len(band))
        yield band


@micropython.viper
def _unpack(picture: ptr8, band: ptr8, at: int, length: int):
    i = 0
    while i < length:
        band[i] = picture[at] & 0xF0
        band[i + 1] = (picture[at] & 15) << 4
        at += 1
        i += 2


@micropython.viper
def _blend_rows(line: ptr32, pixels: ptr8, depth: int, width: int, height: int, top: int, step: int):
    """Average the rows that one working row covers, into 64ths of a level, summed from the left."""
    span = step >> 8  # in 16ths of a pixel, as is `top` from here on
    top >>= 8
    if span < 16:
        top -= (16 - span) >> 1
        span = 16
    done = 0
    given = 0
    keep = 0
    while done < span:
        y = (top + done) >> 4
        if y < 0:
            y = 0
        if y >= height:
            y = height - 1
        done += 16 - ((top + done) & 15)
        if done > span:
            done = span
        weight = done * 64 // span - given
        given += weight
        if depth == 4:
            weight *= 17
        at = y * width
        total = 0
        x = 1
        while x <= width:
            if depth == 8:
                total += pixels[at] * weight
            elif at & 1:
                total += (pixels[at >> 1] & 15) * weight
            else:
                total += (pixels[at >> 1] >> 4) * weight
            line[x] = line[x] * keep + total
            at += 1
            x += 1
        keep = 1


@micropython.viper
def _enter_row(
    line: ptr32, sums: ptr32, squares: ptr32, ring: ptr8, at: int, width: int, length: int, step: int
):
    """Average `line` into working pixels, which replace the oldest row in the ring and in the column sums."""
    span = step >> 8
    lead = 0
    if span < 16:
        lead = (16 - span) >> 1
        span = 16
    last = length * 16 - span - 1
    scale = 1048576 // span
    x = 0
    while x < width:
        edge = (x * step >> 8) - lead
        if edge > last:
            edge = last
        if edge < 0:
            edge = 0
        i = edge >> 4
        before = line[i]
        area = (before - line[i + 1]) * (edge & 15)
        edge += span
        i = edge >> 4
        area += (line[i] - before) * 16 + (line[i + 1] - line[i]) * (edge & 15)
        grey = ((area >> 6) * scale + 524288) >> 20
        old = ring[at + x]
        ring[at + x] = grey
        i = x + _REACH
        sums[i] += grey - old
        squares[i] += (grey - old) * (grey + old)
        x += 1
    x = 0
    while x < _REACH:
        sums[x] = sums[_REACH]
        squares[x] = squares[_REACH]
        i = width + _REACH + x
        sums[i] = sums[i - 1]
        squares[i] = squares[i - 1]
        x += 1


@micropython.viper
def _level_row(sums: ptr32, squares: ptr32, ring: ptr8, width: int, y: int, picture: ptr8, contrast: ptr8):
    at = (y + _REACH) % _SIDE * width
    total = 0
    energy = 0
    deviation = 0
    scale = 0
    pair = 0
    x = 1 - _SIDE
    while x < width:
        total += sums[x + _SIDE - 1]
        energy += squares[x + _SIDE - 1]
        if x >= 0:
            if not x & 1:  # contrast changes slowly, and dividing is dear
                variance = ((energy * _AREA - total * total) >> 6) * (1048576 // _AREA // _AREA) >> 10
                while deviation * deviation < variance:
                    deviation += 1
                while deviation * deviation > variance:
                    deviation -= 1
                if x & 2 and y & 3 == 1:
                    contrast[((y >> 2) * width + x) >> 2] = deviation >> 1
                scale = (16 * 65536 // _AREA) // (deviation + _FLOOR)
            grey = 8 + (((ring[at + x] * _AREA - total) * scale + 32768) >> 16)
            if grey < 1:
                grey = 1
            if grey > 15:
                grey = 15
            pair = (pair & 15) << 4 | grey
            if x & 1:
                picture[(y * width + x) >> 1] = pair
            total -= sums[x]
            energy -= squares[x]
        x += 1
