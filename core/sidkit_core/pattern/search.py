# Viper takes no `-> None`.
# mypy: disable-error-code=no-untyped-def
"""Kernels that find where stored cells may lie on a live finger, by sliding one lattice over another.

A lattice has four bytes a cell: its angle, its phase, and the steps of phase to the next cell across and
to the next down. Angles and steps are odd, and 0 where there is none. A step hardly changes when the
finger is a little out of place, as a phase does; yet it shows the ridges' exact slope and spacing.
"""

import sys

if sys.implementation.name != "micropython":
    from ..base.viper import const, micropython, ptr8, ptr16

_SAME_ANGLE = const(11)  # angles nearer than this speak for a place, and others against it
_OTHER_ANGLE = const(28)
_SAME_STEP = const(56)


@micropython.viper
def link(lattice: ptr8, at: int, end: int, stride: int):
    """Fill in the steps, from the angles and phases."""
    while at < end:
        if lattice[at]:
            to = at + 4
            k = 2
            while k < 4:
                step = 0
                if lattice[to]:
                    step = lattice[to + 1]
                    if (lattice[at] - lattice[to] + 64) & 128:  # it faces the other way
                        step = 0 - step
                    step = (step - lattice[at + 1]) & 255 | 1
                lattice[at + k] = step
                to = at + stride
                k += 1
        at += 4


@micropython.viper
def slide(
    lattice: ptr8, stored: ptr8, cells: ptr16, count: int, corner: int,
    first: int, across: int, down: int, stride: int, bar: int, patience: int,
) -> int:  # fmt: skip
    """Lay some stored cells, counted from `corner`, at every shift from `first` on; keep the best over `bar`.

    A shift is given up once it is `patience` behind the pace that the best needs. Return the gain in
    eights and then 14 bits of the shift's number, or 0.
    """
    found = 0
    pace = bar * 3 // (count * 4)
    shift = 0
    y = 0
    while y < down:
        base = first + y * stride
        x = 0
        while x < across:
            lead = patience
            k = 0
            while k < count and lead >= 0:
                at = cells[k] + corner
                k += 1
                lead -= pace
                live = base + at
                off = lattice[live]
                if off and stored[at]:
                    off += 64 - stored[at]
                    sense = 1 - (off >> 6 & 2)
                    off = (off & 127) - 64
                    if off < 0:
                        off = 0 - off
                    if off > _OTHER_ANGLE:
                        off = _OTHER_ANGLE
                    lead += (_SAME_ANGLE - off) << 2
                    off = lattice[live + 2]
                    if off and stored[at + 2]:
                        off = ((off * sense - stored[at + 2] + 128) & 255) - 128
                        if off < 0:
                            lead += _SAME_STEP + off
                        else:
                            lead += _SAME_STEP - off
                    off = lattice[live + 3]
                    if off and stored[at + 3]:
                        off = ((off * sense - stored[at + 3] + 128) & 255) - 128
                        if off < 0:
                            lead += _SAME_STEP + off
                        else:
                            lead += _SAME_STEP - off
            if lead >= 0:
                lead += pace * count - patience
                if lead > bar:
                    bar = lead
                    pace = bar * 3 // (count * 4)
                    found = (bar >> 3) << 14 | shift
            shift += 1
            base += 4
            x += 1
        y += 1
    return found


@micropython.viper
def describe(stored: ptr8, across: int, down: int, stride: int, details: ptr8):
    """Write how much the steps change at each cell: 0 among even ridges, and up to 255 where one ends."""
    cell = 0
    while cell < across * down:
        at = cell // across * stride + cell % across * 4
        total = 0
        count = 0
        before = at - 4
        k = 2
        while k < 4:
            if before >= 0 and stored[at] and stored[at + k] and stored[before]:
                change = stored[before + k] & 254
                if (stored[at] - stored[before] + 64) & 128:
                    change = 0 - change
                change = ((change - (stored[at + k] & 254) + 128) & 255) - 128
                if change < 0:
                    change = 0 - change
                total += change
                count += 1
            before = at - stride
            k += 1
        if count:
            details[cell] = total * 255 // (count << 7)
        cell += 1
