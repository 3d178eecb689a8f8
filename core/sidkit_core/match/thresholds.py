"""The scale of scores, and the least that is a match at each false match rate that has been calibrated."""

from ..errors import InputError
from .calibrated import THRESHOLDS

ONE_IN = (100, 1_000, 10_000)
DEFAULT_ONE_IN = 1_000

# The score at which the evidence is level. It is low, so that a failure's 0 is about what a stranger gets:
# MINEX II adds two fingers' scores, and one poor finger must not drag down a good one.
EVEN_ODDS = 3072


def as_score(odds: int) -> int:
    """Return the score for log-odds in 256ths. 0 is kept for a failure to compare."""
    return max(1, min(EVEN_ODDS + odds, 65535))


def threshold(one_in: int, table: tuple[int, ...] = THRESHOLDS) -> int:
    """Return the score that one impostor comparison in `one_in` reaches, at most."""
    if one_in not in ONE_IN:
        raise InputError("unknown-rate", "the false match rate must be one in 100, 1000 or 10000")
    return table[ONE_IN.index(one_in)]
