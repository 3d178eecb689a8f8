# Viper takes no `-> None`.
# mypy: disable-error-code=no-untyped-def
"""Kernels that find where a ridge or a valley ends, and look around such a candidate minutia.

The enhanced wave and its slope across the ridges are the two parts of a phase. On a walk round four pixels
that phase comes back unchanged, unless they enclose a minutia: then it gains or loses a whole turn, and
which of the two says which way the minutia points. So no skeleton is needed.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8

_MARGIN = const(8)
_STEEP = const(96)  # the wave has no height at a candidate, so it cannot fall faster than this there
MARGIN = _MARGIN


@micropython.viper
def next_candidate(
    window: ptr8, start: int, lines: int, direction: ptr8, first: int, columns: int, sines: ptr8
) -> int:
    """Search a band from pixel `start` on. Return a candidate's pixel << 8 | its heading, or -1.

    The candidate is at the pixel's bottom right corner. A heading runs clockwise, 256 to the turn.
    """
    width = columns * 4
    stride = width + 2 * _MARGIN
    y = start // width
    x = start - y * width
    while y < lines:
        at = (y + _MARGIN) * stride + _MARGIN + x
        while x < width - 1:
            level = window[at]
            if (
                (level ^ window[at + 1]) | (level ^ window[at + stride]) | (level ^ window[at + stride + 1])
            ) >> 7:
                level -= window[at + stride + 1]
                slope = window[at + 1] - window[at + stride]
                if level * level + slope * slope < _STEEP * _STEEP:
                    own = direction[first + (x >> 2)] >> 1
                    half_turns = 0
                    last_level = 0
                    last_slope = 0
                    corner = 0
                    while corner <= 4:
                        i = (corner + 1) >> 1 & 1
                        j = corner >> 1 & 1
                        # Each pixel has its own cell's direction, taken the same way round as ours.
                        heading = direction[first + ((y + j) >> 2) * columns + ((x + i) >> 2)] >> 1
                        heading = own + ((heading - own + 64) & 127) - 64
                        i += at + j * stride
                        level = 2 * window[i] - 255
                        slope = (window[i + stride] - window[i - stride]) * (
                            sines[(heading + 64) & 255] - 128
                        )
                        slope -= (window[i + 1] - window[i - 1]) * (sines[heading & 255] - 128)
                        if level * last_level < 0:
                            # The sign of `level` breaks a tie, the same way from both sides of an edge.
                            half_turns -= 1
                            if (last_level * slope - level * last_slope) * 2 + (level >> 8) >= 0:
                                half_turns += 2
                        last_level = level
                        last_slope = slope
                        corner += 1
                    if half_turns > 0:
                        own += 128
                    if half_turns:
                        return (y * width + x) << 8 | own
            at += 1
            x += 1
        x = 0
        y += 1
    return -1


@micropython.viper
def sample(
    plane: ptr8, width: int, height: int, x: int, y: int, heading: int, sines: ptr8,
    points: ptr8, count: int, base: int, outside: int, out: ptr8, at: int,
):  # fmt: skip
    """Interpolate a plane at points ahead of and beside (x, y), all in 16ths of its step.

    A point is two bytes about 128. What comes out is 128 + the value - `base`, modulo 256.
    """
    cosine = sines[(heading + 64) & 255] - 128
    sine = sines[heading] - 128
    base -= 128
    k = 0
    while k < count:
        ahead = points[2 * k] - 128
        beside = points[2 * k + 1] - 128
        i = x + ((ahead * cosine - beside * sine + 64) >> 7)
        j = y + ((ahead * sine + beside * cosine + 64) >> 7)
        value = outside
        if i >= 0 and j >= 0 and (i >> 4) + 1 < width and (j >> 4) + 1 < height:
            corner = (j >> 4) * width + (i >> 4)
            i &= 15
            j &= 15
            value = (((plane[corner] - base) & 255) * (16 - i) + ((plane[corner + 1] - base) & 255) * i) * (
                16 - j
            )
            corner += width
            value += (((plane[corner] - base) & 255) * (16 - i) + ((plane[corner + 1] - base) & 255) * i) * j
            value >>= 8
        out[at + k] = value
        k += 1


@micropython.viper
def layer(inputs: ptr8, weights: ptr8, count: int, outputs: ptr8, units: int, least: int):
    """One layer of a network. All are bytes about 128: weights in 64ths, inputs and outputs in 32nds."""
    at = 0
    unit = 0
    while unit < units:
        total = 0
        i = 0
        while i < count:
            total += (inputs[i] - 128) * (weights[at + i] - 128)
            i += 1
        total = 128 + ((total + 32) >> 6)
        if total < least:
            total = least
        if total > 255:
            total = 255
        outputs[unit] = total
        at += count
        unit += 1
