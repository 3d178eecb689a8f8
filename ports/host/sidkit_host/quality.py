"""How well a finger is likely to match, from 0 to 100. It is our own measure, not NIST's NFIQ."""

import math

from sidkit_core.minutiae import Minutia


def finger_quality(minutiae: list[Minutia]) -> int:
    """Grows with the number of minutiae that the extractor is sure of."""
    sure = sum((minutia.quality / 100) ** 2 for minutia in minutiae)
    return round(100 * (1 - math.exp(-sure / 18)))
