"""Every place that may be a minutia, with the evidence for and against it."""

from .detection import MARGIN, next_candidate, sample
from .grid import CELL, NEUTRAL
from .sines import SINES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import TypeAlias

    from .ridges import Ridges

    # The pixel above and left of the candidate, its heading, and what the wave looks like there.
    Candidate: TypeAlias = tuple[int, int, int, bytearray]


def _ring(radius: int, count: int) -> list[tuple[int, int]]:
    headings = [256 * k // count for k in range(count)]
    return [
        (radius * (SINES[(a + 64) & 255] - 128) // 127, radius * (SINES[a] - 128) // 127) for a in headings
    ]


def _points(pairs: list[tuple[int, int]]) -> bytearray:
    return bytearray([NEUTRAL + part for pair in pairs for part in pair])


# Where to look, ahead of it and beside it: in 16ths of a pixel on the wave, and of a cell on the maps.
_ON_WAVE = _points([(32, 0), (-32, 0)] + [(u, v) for u in (-80, 0, 80) for v in range(-72, 73, 24)])
_ON_MAPS = _points([(0, 0)] + _ring(32, 6) + _ring(56, 4) + _ring(88, 6))
_WAVE, _NEAR, _ALL = 23, 7, 17
_CROWD = 12  # candidates within this many pixels are neighbours
# Noise would keep a board busy until its watchdog bit, so the search ends when it has spent an allowance.
# Of 1,800 real fingers, in the 1,974 cells of an EF01's image, the poorest spent under 2,500.
_LEAST_ALLOWANCE = 2_900  # a larger image gets one and a half for each cell
_FINDING, _WEIGHING = 1, 8  # what a candidate costs

EVIDENCE = _WAVE + 2 * _NEAR + 2 * _ALL + 8  # bytes


def candidates(ridges: "Ridges") -> "Iterator[tuple[int, int, int, bytearray]]":
    """Yield x, y, heading and evidence for each. The evidence is valid until the next is asked for."""
    evidence = bytearray(EVIDENCE)
    recent: list[Candidate] = []
    done = 0
    for top in _gather(ridges, recent):
        while done < len(recent) and recent[done][1] + _CROWD < top:
            _describe(recent[done], recent, ridges, evidence)
            yield recent[done][:3] + (evidence,)
            done += 1
        while done and recent[0][1] + 2 * _CROWD < top:
            del recent[0]
            done -= 1


def _gather(ridges: "Ridges", recent: "list[Candidate]") -> "Iterator[int]":
    """Add the candidates of each band to `recent`, and yield the first row that is yet to be searched."""
    grid = ridges.grid
    stride, height = grid.width + 2 * MARGIN, CELL + 2 * MARGIN
    allowance = max(_LEAST_ALLOWANCE, len(ridges.contrast) * 3 // 2)
    for row, window in enumerate(grid.windows(ridges.enhanced(), MARGIN)):
        if allowance < 0:
            break
        first = row * grid.columns
        lines = CELL if row + 1 < grid.rows else CELL - 1
        room = len(recent) + grid.columns // 2 + 1  # only noise has more, and memory is short
        found = -1
        while len(recent) < room:
            found = next_candidate(
                window, (found >> 8) + 1, lines, ridges.direction, first, grid.columns, SINES
            )
            if found < 0:
                break
            allowance -= _FINDING
            line, x = divmod(found >> 8, grid.width)
            y, heading = row * CELL + line, found & 255
            if ridges.on_finger(first + x // CELL) and not _cancel(recent, x, y, heading):
                allowance -= _WEIGHING
                wave = bytearray(_WAVE)
                i, j = (x + MARGIN) * 16 + 8, (line + MARGIN) * 16 + 8
                sample(
                    window, stride, height, i, j, heading, SINES, _ON_WAVE, _WAVE, NEUTRAL, NEUTRAL, wave, 0
                )
                recent.append((x, y, heading, wave))
        yield (row + 1) * CELL
    yield grid.rows * CELL + _CROWD


def _cancel(recent: "list[Candidate]", x: int, y: int, heading: int) -> bool:
    """Two candidates that touch and point apart are a ripple. Remove the earlier, and say so."""
    for index in range(len(recent) - 1, -1, -1):
        other = recent[index]
        if other[1] < y - 1:
            break
        if -1 <= other[0] - x <= 1 and (other[2] - heading - 64) & 255 < 128:
            del recent[index]
            return True
    return False


def _describe(
    candidate: "Candidate", recent: "list[Candidate]", ridges: "Ridges", evidence: bytearray
) -> None:
    x, y, heading, wave = candidate
    columns, rows = ridges.grid.columns, ridges.grid.rows

    # A bifurcation is an ending's negative, so one is shown as the other. The first byte tells which it was.
    flip = 255 if wave[0] < wave[1] else 0
    for index in range(_WAVE):
        evidence[index] = wave[index] ^ flip
    evidence[0] = NEUTRAL + (wave[0] - wave[1]) // 2

    at = _WAVE
    i, j = 4 * x - 4, 4 * y - 4  # in 16ths of a cell, from the middle of the first
    for cells, count, base, outside in (
        (ridges.contrast, _NEAR, 64, 64),
        (ridges.clarity, _NEAR, 64, 64),
        (ridges.strength, _ALL, 64, 64),
        (ridges.direction, _ALL, 2 * heading, NEUTRAL),
    ):
        sample(cells, columns, rows, i, j, heading, SINES, _ON_MAPS, count, base, outside, evidence, at)
        at += count

    # How close the nearest other one is: ahead or behind, pointing the same way or not. Then their number.
    closeness, neighbours = [0] * 4, 0
    cosine, sine = SINES[(heading + 64) & 255] - 128, SINES[heading] - 128
    for other in recent:
        dx = other[0] - x
        if -_CROWD < dx < _CROWD and other is not candidate:
            dy = other[1] - y
            square = dx * dx + dy * dy
            if square < _CROWD * _CROWD:
                case = (dx * cosine + dy * sine > 0) + 2 * ((other[2] - heading - 64) & 255 < 128)
                closeness[case] = max(closeness[case], 2400 // (square + 20))
                neighbours += 1

    # The rest is centred and spread to suit the network. Its last input is constant, and carries the bias.
    frequency = ridges.frequency[y // CELL * columns + x // CELL]
    for value in closeness + [min(neighbours, 7) * 16, 3 * frequency - 140, ridges.usual_clarity - 64, 127]:
        evidence[at] = NEUTRAL + value
        at += 1
