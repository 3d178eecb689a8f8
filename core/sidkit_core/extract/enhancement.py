# cython: annotation_typing=False
"""A Gabor filter in two strokes: a blur along the ridges, then their own wave across them."""

import sys
from array import array

from .grid import CELL
from .sines import SINES

if sys.implementation.name != "micropython":
    from ..viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .ridges import Ridges

_REACH = const(4)
# How fast the blur fades, in 128ths of its length a pixel. Clear ridges need little, and keep their detail.
_DOUBTFUL_FADE = const(14)
_CLEAR_FADE = const(48)
_WAVE_FADE = const(34)  # in 64ths of the frequency: the wave ends about one period out
_BLANK = const(6)  # cells of less contrast are not worth the work


def enhanced(bands: "Iterator[bytearray]", ridges: "Ridges") -> "Iterator[bytearray]":
    """Yield the levelled bands as a smooth wave: under NEUTRAL on a ridge, over it in a valley."""
    return _stroke(_stroke(bands, ridges, False), ridges, True)


def _stroke(bands: "Iterator[bytearray]", ridges: "Ridges", across: bool) -> "Iterator[bytearray]":
    grid = ridges.grid
    band = bytearray(grid.width * CELL)
    taps = array("i", bytes(8 * _REACH))
    guide = ridges.frequency if across else ridges.clarity
    for row, window in enumerate(grid.windows(bands, _REACH)):
        first = row * grid.columns
        _filter_band(
            window,
            taps,
            band,
            grid.columns,
            int(across),
            first,
            ridges.direction,
            guide,
            ridges.contrast,
            SINES,
        )
        yield band


@micropython.viper
def _filter_band(
    window: ptr8, taps: ptr32, band: ptr8, columns: int, across: int, first: int,
    direction: ptr8, guide: ptr8, contrast: ptr8, sines: ptr8,
):  # fmt: skip
    """Filter each cell on one line. `guide` maps the frequency going across, and the clarity going along."""
    width = columns * 4
    stride = width + 2 * _REACH
    column = 0
    while column < columns:
        cell = first + column
        frequency = guide[cell] * across
        fade = frequency * _WAVE_FADE >> 6
        if not across:
            fade = _DOUBTFUL_FADE + (guide[cell] * (_CLEAR_FADE - _DOUBTFUL_FADE) >> 7)

        # A tap is a pair of pixels, one each way: the first one's place in the window, and 128 + a weight.
        heading = (direction[cell] >> 1) + 64 * across
        cosine = sines[(heading + 64) & 255] - 128
        sine = sines[heading] - 128
        major = sines[32 + ((heading + 32) & 63)] - 128
        centre = _REACH * (stride + 1)
        count = 0
        gain = 127
        k = 1
        while k <= _REACH and contrast[cell] >= _BLANK:
            x = (k * cosine * 2 // major + 1) >> 1
            y = (k * sine * 2 // major + 1) >> 1
            distance = x * cosine + y * sine
            if distance * fade >= 128 * 128:
                break
            wave = sines[((distance * frequency >> 7) + 64) & 255] - 128
            weight = wave * sines[(distance * fade >> 7) + 64] >> 8
            taps[count] = centre + y * stride + x
            taps[count + 1] = weight + 128
            gain += weight * wave >> 6
            count += 2
            k += 1

        scale = 0
        if count:
            scale = 65536 // gain
        i = 0
        while i < 16:
            at = (i >> 2) * stride + column * 4 + (i & 3) + centre
            level = (window[at] - 128) * 127
            k = 0
            while k < count:
                x = taps[k] - centre
                level += (window[at + x] + window[at - x] - 256) * (taps[k + 1] - 128)
                k += 2
            level = 128 + ((level * scale + 32768) >> 16)
            if level < 0:
                level = 0
            if level > 255:
                level = 255
            band[(i >> 2) * width + column * 4 + (i & 3)] = level
            i += 1
        column += 1
