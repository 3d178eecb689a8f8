# Viper takes no `-> None`.
# mypy: disable-error-code=no-untyped-def
"""A Gabor filter in two strokes: a blur along the ridges, then their own wave across them."""

import sys

from .grid import CELL
from .sines import SINES

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .ridges import Ridges

# How fast the blur fades, in 128ths of its length a pixel. Clear ridges need little, and keep their detail.
_DOUBTFUL_FADE = const(14)
_CLEAR_FADE = const(48)
_WAVE_FADE = const(34)  # in 64ths of the frequency: the wave ends about one period out
_BLANK = const(6)  # cells of less contrast are wiped


def enhanced(bands: "Iterator[bytearray]", ridges: "Ridges") -> "Iterator[bytearray]":
    """Yield the levelled bands as a smooth wave: under NEUTRAL on a ridge, over it in a valley."""
    return _stroke(_stroke(bands, ridges, 0), ridges, 1)


def _stroke(bands: "Iterator[bytearray]", ridges: "Ridges", across: int) -> "Iterator[bytearray]":
    grid = ridges.grid
    band, columns = bytearray(grid.width * CELL), grid.columns
    guide = ridges.frequency if across else ridges.clarity
    for row, window in enumerate(grid.windows(bands)):
        _filter(
            window, 0, band, columns, row * columns, across, ridges.direction, guide, ridges.contrast, SINES
        )
        yield band


@micropython.viper
def _filter(
    window: ptr8, at: int, band: ptr8, columns: int, first: int, across: int,
    direction: ptr8, guide: ptr8, contrast: ptr8, sines: ptr8,
):  # fmt: skip
    """Filter each cell on one line. `guide` maps the frequency going across, and the clarity going along.

    The line is a pixel and four pairs about it. `at` is an argument only to get one of viper's registers.
    """
    stride = columns * 4 + 8
    offset1 = offset2 = offset3 = offset4 = weight1 = weight2 = weight3 = weight4 = 0
    column = 0
    while column < columns:
        cell = first + column
        if contrast[cell] < _BLANK:
            at = 0
            while at < 16:
                band[((at >> 2) * columns + column) * 4 + (at & 3)] = 128
                at += 1
            column += 1
            continue
        frequency = guide[cell] * across
        fade = frequency * _WAVE_FADE >> 6
        if not across:
            fade = _DOUBTFUL_FADE + (guide[cell] * (_CLEAR_FADE - _DOUBTFUL_FADE) >> 7)

        # The line takes whole steps on the axis that is nearer to it.
        heading = (direction[cell] >> 1) + 64 * across
        cosine = sines[(heading + 64) & 255] - 128
        sine = sines[heading] - 128
        scale = 16384 // (sines[32 + ((heading + 32) & 63)] - 128)
        gain = 127
        # Each new pair pushes the others down: locals are far cheaper to read than an array.
        k = 1
        while k <= 4:
            x = (k * cosine * scale + 8192) >> 14
            y = (k * sine * scale + 8192) >> 14
            distance = x * cosine + y * sine
            offset1 = offset2
            offset2 = offset3
            offset3 = offset4
            offset4 = y * stride + x
            weight1 = weight2
            weight2 = weight3
            weight3 = weight4
            weight4 = 0
            if distance * fade < 128 * 128:
                wave = sines[((distance * frequency >> 7) + 64) & 255] - 128
                weight4 = wave * sines[(distance * fade >> 7) + 64] >> 8
                gain += weight4 * wave >> 6
            k += 1
        scale = 65536 // gain
        bias = 32768 + (128 << 16) - (127 + 2 * (weight1 + weight2 + weight3 + weight4)) * 128 * scale

        y = 0
        while y < 4:
            at = (y + 4) * stride + column * 4 + 4
            to = (y * columns + column) * 4 - at
            end = at + 4
            while at < end:
                level = (
                    (
                        window[at] * 127
                        + (window[at + offset1] + window[at - offset1]) * weight1
                        + (window[at + offset2] + window[at - offset2]) * weight2
                        + (window[at + offset3] + window[at - offset3]) * weight3
                        + (window[at + offset4] + window[at - offset4]) * weight4
                    )
                    * scale
                    + bias
                ) >> 16
                if level >> 8:
                    level = 255 - (level >> 16 & 255)  # clip to 0 or 255
                band[to + at] = level
                at += 1
            y += 1
        column += 1
