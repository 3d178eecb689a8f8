# Viper takes no `-> None`.
# mypy: disable-error-code=no-untyped-def
"""Kernels that read a live finger's waves under a grid of cells: rigidly, and following stretched skin.

Places are in 256ths of a pixel at 333 dpi. A grid's first cell is at (x, y), and one cell across or down
is (ax, ay) or (bx, by) further on. `turn` is its rotation. Angles and phases are in 256ths of a turn.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr16, ptr32

_FAINT = const(4)  # a wave of less weight makes a blank cell

# A cell's state: how far it has slid, how that changes across and down, how well it and those before it
# fit, and how much it is trusted. The first six are offset by _ZERO.
_FIT = const(6)
_TRUST = const(7)
_STATE = const(8)
_ZERO = const(32768)
_QUEUED = const(1)  # in place of a trust

_STRAY = const(28)  # 39 degrees
_PULL = const(29)  # in 16ths of the misfit. More than all of it, as each cell is but one voice among four


@micropython.viper
def look(waves: ptr8, columns: int, rows: int, sines: ptr8, x: int, y: int) -> int:
    """Return the wave at a place: from the high byte down, its weight, frequency, angle and phase."""
    if x < 0 or y < 0 or x >> 10 >= columns or y >> 10 >= rows:
        return 0
    at = ((y >> 10) * columns + (x >> 10)) << 2
    angle = waves[at]
    ahead = ((x & 1023) - 512) * (sines[angle + 64] - 128) + ((y & 1023) - 512) * (sines[angle] - 128)
    phase = (waves[at + 2] + ((ahead * waves[at + 1] + 16384) >> 15)) & 255
    return waves[at + 3] << 24 | waves[at + 1] << 16 | angle << 8 | phase


@micropython.viper
def lay(
    waves: ptr8, columns: int, rows: int, sines: ptr8, x: int, y: int, ax: int, ay: int, bx: int, by: int,
    turn: int, across: int, down: int, lattice: ptr8, first: int, stride: int, size: int,
):  # fmt: skip
    """Blank a lattice, then write the angle and phase of a grid's cells into it from `first` on."""
    at = 0
    while at < size:
        lattice[at] = 0
        at += 4
    j = 0
    while j < down:
        at = first + j * stride
        u = x
        v = y
        end = at + across * 4
        while at < end:
            # This is `look` written out, as calling it would take two thirds of the time.
            if u >= 0 and v >= 0 and u >> 10 < columns and v >> 10 < rows:
                wave = ((v >> 10) * columns + (u >> 10)) << 2
                if waves[wave + 3] >= _FAINT:
                    angle = waves[wave]
                    ahead = ((u & 1023) - 512) * (sines[angle + 64] - 128) + ((v & 1023) - 512) * (
                        sines[angle] - 128
                    )
                    lattice[at] = (angle - turn) & 255 | 1
                    lattice[at + 1] = (waves[wave + 2] + ((ahead * waves[wave + 1] + 16384) >> 15)) & 255
            u += ax
            v += ay
            at += 4
        x += bx
        y += by
        j += 1


@micropython.viper
def track(
    waves: ptr8, columns: int, rows: int, sines: ptr8, x: int, y: int, ax: int, ay: int, bx: int, by: int,
    turn: int, across: int, down: int, stored: ptr8, stride: int, details: ptr8,
    seed: int, states: ptr16, queue: ptr16, sums: ptr32,
) -> int:  # fmt: skip
    """Place the stored cells outwards from a seed, whose state is given, each where its neighbours lead.

    A cell is judged there, and only then pulled into phase. So stretch is followed, but a ridge that ends
    in one finger and not in the other costs. Return the last cell that fitted well, to start again from.

    `sums` gathers, by weight and in 256ths: the cells at a stray angle; and of the others their number,
    weight, agreement in phase, neighbours' fit, that squared and times agreement, and their detail, alone
    and times agreement.
    """
    k = 0
    while k < across * down:
        states[k * _STATE + _TRUST] = 0
        k += 1
    states[seed * _STATE + _FIT] = 128
    states[seed * _STATE + _TRUST] = _QUEUED
    queue[0] = seed
    queued = 1
    done = 0
    while done < queued:
        cell = queue[done]
        j = cell // across
        i = cell - j * across
        total = 0
        slide_x = 0
        slide_y = 0
        across_x = 0
        across_y = 0
        down_x = 0
        down_y = 0
        fit = 0
        lean_i = 0
        lean_j = 0
        dj = -1
        while dj <= 1:
            di = -1
            while di <= 1:
                if i >= di and i - di < across and j >= dj and j - dj < down:
                    k = (cell - di - dj * across) * _STATE
                    trust = states[k + _TRUST]
                    if trust > _QUEUED or (trust and not done and not di and not dj):
                        total += trust
                        slide_x += trust * (
                            states[k] + di * (states[k + 2] - _ZERO) + dj * (states[k + 4] - _ZERO)
                        )
                        slide_y += trust * (
                            states[k + 1] + di * (states[k + 3] - _ZERO) + dj * (states[k + 5] - _ZERO)
                        )
                        across_x += trust * states[k + 2]
                        across_y += trust * states[k + 3]
                        down_x += trust * states[k + 4]
                        down_y += trust * states[k + 5]
                        fit += trust * states[k + _FIT]
                        lean_i += trust * di
                        lean_j += trust * dj
                    elif not trust and not di * dj:
                        states[k + _TRUST] = _QUEUED
                        queue[queued] = k >> 3
                        queued += 1
                di += 1
            dj += 1
        half = total >> 1
        slide_x = (slide_x + half) // total
        slide_y = (slide_y + half) // total
        across_x = (across_x + half) // total
        across_y = (across_y + half) // total
        down_x = (down_x + half) // total
        down_y = (down_y + half) // total
        fit = (fit + half) // total
        trust = 2

        at = j * stride + i * 4
        wave = int(
            look(
                waves,
                columns,
                rows,
                sines,
                x + i * ax + j * bx + slide_x - _ZERO,
                y + i * ay + j * by + slide_y - _ZERO,
            )
        )
        weight = wave >> 24
        if weight and stored[at]:
            angle = wave >> 8 & 255
            off = angle - turn - (stored[at] & 254) + 64
            misfit = stored[at + 1]
            if off & 128:  # the same wave, seen from its other side
                misfit = 0 - misfit
            misfit = ((misfit - wave + 128) & 255) - 128
            off = (off & 127) - 64
            agreement = 0
            if off > _STRAY or off < 0 - _STRAY:
                sums[0] += weight << 8
            else:
                agreement = sines[(misfit + 64) & 255]
                detail = details[cell]
                sums[1] += weight << 8
                sums[2] += weight * weight << 4
                sums[3] += weight * agreement
                sums[4] += weight * fit
                sums[5] += weight * fit * fit >> 8
                sums[6] += weight * fit * agreement >> 8
                sums[7] += weight * detail
                sums[8] += weight * detail * agreement >> 8
            fit += (agreement - fit) * 13 >> 5
            trust += (weight * agreement * agreement + 32768) >> 16
            if fit > 224 and weight > 12:
                seed = cell

            pull = misfit * weight * _PULL // (wave >> 16 & 255)
            pull_x = (pull * (sines[angle + 64] - 128) + 64) >> 7
            pull_y = (pull * (sines[angle] - 128) + 64) >> 7
            slide_x += pull_x
            slide_y += pull_y
            lean_i = lean_i * 21 // total  # a twelfth of the pull is put down to stretch
            lean_j = lean_j * 21 // total
            across_x += (pull_x * lean_i + 128) >> 8
            across_y += (pull_y * lean_i + 128) >> 8
            down_x += (pull_x * lean_j + 128) >> 8
            down_y += (pull_y * lean_j + 128) >> 8
        k = cell * _STATE
        states[k] = slide_x & 65535
        states[k + 1] = slide_y & 65535
        states[k + 2] = across_x & 65535
        states[k + 3] = across_y & 65535
        states[k + 4] = down_x & 65535
        states[k + 5] = down_y & 65535
        states[k + _FIT] = fit
        states[k + _TRUST] = trust
        done += 1
    return seed
