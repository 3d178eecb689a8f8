"""How well a finger is likely to match, from 0 to 100. It is our own measure, not NIST's NFIQ."""

from ..minutiae import Minutia

_WHOLE = 100_000


def finger_quality(minutiae: list[Minutia]) -> int:
    """Grows with the minutiae that the extractor is sure of: each takes away an 18th of the doubt."""
    doubt = _WHOLE
    for minutia in minutiae:
        doubt -= doubt * minutia.quality**2 // 185_000
    return (100 * (_WHOLE - doubt) + _WHOLE // 2) // _WHOLE
