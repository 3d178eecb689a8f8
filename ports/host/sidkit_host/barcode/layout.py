"""Places a symbol within a lattice of codewords, by its row indicators."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from pdf417gen.encoding import MAX_CODE_WORDS, get_left_code_word, get_right_code_word

from . import foothold
from .correction import Words
from .patterns import CLUSTERS
from .symbol import PRESCRIBED, Geometry

_BASE = 30  # an indicator is 30 times the number of its three rows, plus one fact about the symbol
_LEAST_VOTES = 7


@dataclass(frozen=True)
class Layout:
    geometry: Geometry
    top: int
    left: int  # the column of the left row indicators

    @property
    def rows(self) -> range:
        return range(self.top, self.top + self.geometry.rows)

    @property
    def columns(self) -> range:
        """With both indicators."""
        return range(self.left, self.left + self.geometry.columns + 2)


def find(words: Words, rows: range, columns: range) -> Layout | None:
    """Either side's indicators are enough, and some of their rows."""
    numbers = np.array(rows)
    tops = (numbers[:, None] // CLUSTERS - words // _BASE) * CLUSTERS  # if each word were an indicator
    claims = Counter((index, int(top)) for (_, index), top in np.ndenumerate(tops))
    guesses = []
    for (index, top), _ in claims.most_common(6):  # the lattice may run on into a neighbouring symbol
        a, b, c = (
            _commonest(words[(tops[:, index] == top) & (numbers % CLUSTERS == cluster), index] % _BASE)
            for cluster in range(CLUSTERS)
        )
        guesses += [Layout(shape, top, columns[index]) for shape in (PRESCRIBED, _geometry(a, b, c))]
        guesses += [
            Layout(shape, top, columns[index] - shape.columns - 1)
            for shape in (PRESCRIBED, _geometry(b, c, a))
        ]
    votes = {guess: _votes(guess, words, rows, columns) for guess in guesses if _possible(guess)}
    # One column of indicators could be either side's: the symbol lies where the lattice does.
    best = max(votes, key=lambda guess: (votes[guess], len({*guess.columns} & {*columns})), default=None)
    return best if best and votes[best] >= _LEAST_VOTES else None


def _commonest(values: Words) -> int:
    return int(np.bincount(values, minlength=1).argmax())


def _geometry(threes: int, level_and_rest: int, last_column: int) -> Geometry:
    level, rest = divmod(level_and_rest, CLUSTERS)
    return Geometry(last_column + 1, CLUSTERS * threes + rest + 1, level)


def _possible(layout: Layout) -> bool:
    shape = layout.geometry
    holds_foothold = {*layout.rows} & {*foothold.ROWS[3:-3]} and {*layout.columns} & {*foothold.COLUMNS}
    return bool(holds_foothold) and shape.data_words > 0 and shape.rows * shape.columns <= MAX_CODE_WORDS


def _votes(layout: Layout, words: Words, rows: range, columns: range) -> int:
    shape = layout.geometry
    return sum(
        words[row - rows.start, column - columns.start]
        == indicator(row - layout.top, shape.rows, shape.columns, shape.level)
        for column, indicator in (
            (layout.left, get_left_code_word),
            (layout.columns[-1], get_right_code_word),
        )
        for row in layout.rows
        if row in rows and column in columns
    )
