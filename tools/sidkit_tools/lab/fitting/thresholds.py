"""The one rule by which impostors' scores set a threshold, for both profiles."""

import numpy as np
from numpy.typing import NDArray

MARGIN = 0.7  # of the promised rate, for sensors and extractors that we have not met


def threshold(scores: NDArray[np.float64], weights: NDArray[np.float64], rate: float) -> int:
    """Return the least score that no more than this share of the impostors' weight reaches."""
    descending = np.argsort(-scores)
    too_many = np.cumsum(weights[descending]) > rate * weights.sum()
    return int(scores[descending][too_many].max(initial=0)) + 1
