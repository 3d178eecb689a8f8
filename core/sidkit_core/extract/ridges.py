"""Where the finger is, and how its ridges run."""

from . import flow
from .enhancement import enhanced
from .grid import NEUTRAL
from .survey import survey

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..base.viper import ptr8
    from ..image import GreyImage
    from .survey import Survey

_FIRST_GUESS = 44  # a frequency: ridges 0.44 mm apart
_TUNING = 304  # in 256ths. A filter tuned a fifth above the ridges keeps apart those that crowd at a minutia


class Ridges:
    """Maps of a byte for each cell of `grid`, row by row.

    contrast   of the image, from 0 to 128, where 64 is usual for this finger
    direction  of the ridges, clockwise from the x axis, 256 to half a turn
    clarity    how well the directions nearby agree: 0 not at all, about 90 at best
    strength   of the enhanced wave, about 75 on clean ridges
    frequency  that the filter is tuned to, in 256ths of a period a pixel

    With `overwrite`, these and the working picture take the place of the image's pixels as far as they fit.
    """

    def __init__(self, image: "GreyImage | Survey", overwrite: bool = False) -> None:
        first = survey(image, overwrite)
        self.grid, self.picture, self.contrast = first.grid, first.picture, first.contrast
        self._settle_directions(first.cosines, first.sines)
        self._measure_waves()

    def on_finger(self, cell: int) -> bool:
        """Say whether a cell may hold ridges. A doubt counts as yes."""
        return self.contrast[cell] >= 10 and self.strength[cell] >= 10

    def enhanced(self) -> "Iterator[bytearray]":
        """Yield the bands of the working picture as a smooth wave, dark on the ridges."""
        return enhanced(self.grid.bands(self.picture), self)

    def _settle_directions(self, cosines: "ptr8", sines: "ptr8") -> None:
        wide_cosines = self._smooth(bytearray(self._smooth(cosines, 1, NEUTRAL)), 4, NEUTRAL)
        wide_sines = self._smooth(bytearray(self._smooth(sines, 1, NEUTRAL)), 4, NEUTRAL)
        count = len(cosines)
        flow.settle(cosines, sines, wide_cosines, wide_sines, count)
        self.direction, self.clarity = cosines, sines
        self.usual_clarity = flow.typical(self.clarity, self.clarity, count)
        usual_contrast = flow.typical(self.contrast, self.clarity, count)
        flow.rescale(self.contrast, count, 64 * 256 // (usual_contrast + 1), 0, 128)

    def _measure_waves(self) -> None:
        grid, count = self.grid, len(self.contrast)
        self.strength, self.frequency = grid.new_map(), grid.new_map()
        flow.rescale(self.frequency, count, 0, _FIRST_GUESS, _FIRST_GUESS)
        # Measuring trails the filter, so it overwrites only guesses that have been used.
        for row, window in enumerate(grid.windows(self.enhanced())):
            flow.measure_waves(window, grid.columns, row * grid.columns, self.strength, self.frequency)
        self._smooth(self.strength, 1, 0)
        usual = flow.typical(self.frequency, self.strength, count)
        flow.fill_weak(self.frequency, self.strength, count, usual)
        flow.rescale(self._smooth(self.frequency, 5, usual), count, _TUNING, 24, 75)

    def _smooth(self, cells: "ptr8", reach: int, outside: int) -> "ptr8":
        columns, rows = self.grid.columns, self.grid.rows
        copy = bytearray(max(columns, rows) + 3 * reach + 2)
        flow.smooth_lines(copy, cells, rows, columns, columns, 1, reach, outside)
        flow.smooth_lines(copy, cells, columns, 1, rows, columns, reach, outside)
        return cells
