"""The least score that is a match at each false match rate that has been calibrated."""

from ..errors import InputError
from .calibrated import THRESHOLDS

ONE_IN = (100, 1_000, 10_000)
FEWEST_PAIRS = 5  # of minutiae; fewer are never a match, however exact
DEFAULT_ONE_IN = 1_000


def threshold(one_in: int, table: tuple[int, ...] = THRESHOLDS) -> int:
    """Return the score that one impostor comparison in `one_in` reaches, at most."""
    if one_in not in ONE_IN:
        raise InputError("unknown-rate", "the false match rate must be one in 100, 1000 or 10000")
    return table[ONE_IN.index(one_in)]
