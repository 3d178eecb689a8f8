"""Where a stored finger's minutiae go on its drawing."""

from dataclasses import dataclass

from sidkit_core.minutiae import TURN, Template

_LEAST = (16.0, 20.0)  # millimetres: a few points stay as small as they are on a finger
_MARGIN = 3.0


@dataclass(frozen=True)
class Plot:
    """Each point is millimetres from the middle, degrees clockwise as SVG turns, and its kind."""

    width: float
    height: float
    points: list[tuple[float, float, float, int]]


def plot(finger: Template) -> Plot:
    xs, ys = [each.x / 1000 for each in finger.minutiae], [each.y / 1000 for each in finger.minutiae]
    middle_x, middle_y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    points = [
        (round(x - middle_x, 2), round(y - middle_y, 2), round(-360 * each.angle / TURN, 1), each.kind)
        for x, y, each in zip(xs, ys, finger.minutiae, strict=True)
    ]
    width, height = max(max(xs) - min(xs), _LEAST[0]), max(max(ys) - min(ys), _LEAST[1])
    return Plot(round(width + _MARGIN, 2), round(height + _MARGIN, 2), points)
