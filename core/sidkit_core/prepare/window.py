"""Fitting a print into the square that a card format can address, losing as few minutiae as can be."""

from ..minutiae import Minutia


def fullest(minutiae: list[Minutia], width: int, height: int) -> list[Minutia]:
    """Return the most minutiae that one rectangle holds, edges included; of equals, those of best quality."""
    by_y = sorted((minutia.y, minutia.x, minutia.quality) for minutia in minutiae)
    best, left, top = (0, 0), 0, 0
    for edge in sorted({minutia.x for minutia in minutiae}):
        column = [point for point in by_y if edge <= point[1] <= edge + width]
        first = quality = 0
        for last, point in enumerate(column):
            quality += point[2]
            while point[0] - column[first][0] > height:
                quality -= column[first][2]
                first += 1
            if (last - first + 1, quality) > best:
                best, left, top = (last - first + 1, quality), edge, column[first][0]
        if len(column) == len(by_y):
            break  # every later column is a part of this one
    return [m for m in minutiae if left <= m.x <= left + width and top <= m.y <= top + height]


def shift(places: list[int], most: int) -> int:
    """Return how far to move places so that they lie from 0 to `most`: not at all, if they do."""
    if not places:
        return 0
    return -min(min(places), max(max(places) - most, 0))
