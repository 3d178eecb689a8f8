"""The one minutiae model, which every format maps to.

Places are micrometres from the top left corner, with y downwards. Directions are 32nds of a degree,
anticlockwise from the x axis. Every format's step is a whole number of these (ISO 45, INCITS 64,
compact card 180), so a conversion rounds once, on the way out.
"""

from .base.value import Value

OTHER, ENDING, BIFURCATION = 0, 1, 2
TURN = 360 * 32
USUAL_PER_CM = 197  # pixels, which is how records write 500 dpi
MAX_MINUTIAE = 255
MIN_MINUTIAE = 12  # fewer make no probe (ISO 19794-2, the card's default for verification)


class Minutia(Value):
    """`quality` runs from 1 to 100, and is 0 where it was not recorded."""

    def __init__(self, x: int, y: int, angle: int, kind: int = OTHER, quality: int = 0) -> None:
        self.x = x
        self.y = y
        self.angle = angle
        self.kind = kind
        self.quality = quality


class Template(Value):
    """The minutiae of one impression of a finger. `impression` is 0 for a plain live scan."""

    def __init__(
        self, minutiae: list[Minutia], position: int = 0, quality: int = 0, impression: int = 0
    ) -> None:
        self.minutiae = minutiae
        self.position = position
        self.quality = quality
        self.impression = impression

    @property
    def enrolled(self) -> bool:
        return bool(self.minutiae)


def from_units(units: int, per_cm: int) -> int:
    """Return micrometres for pixels, or for a card's units. Flooring keeps any later rounding exact."""
    return units * 10_000 // per_cm


def to_units(micrometres: int, per_cm: int) -> int:
    """Return the nearest pixel, or card unit, at this many to the centimetre."""
    return (micrometres * per_cm + 5_000) // 10_000


def from_steps(steps: int, per_turn: int) -> int:
    """Return the direction that a format with this many steps to the turn means."""
    return steps * (TURN // per_turn) % TURN


def to_steps(angle: int, per_turn: int) -> int:
    """Return the nearest of a format's steps; the last half step wraps to 0."""
    return (angle * per_turn + TURN // 2) // TURN % per_turn
