"""One comparison and its verdict, for a stored finger of either profile."""

from ..errors import InputError, UnusableFinger
from ..minutiae import MIN_MINUTIAE, Template
from ..value import Value
from . import thresholds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from ..records.sid import StoredFinger

    Probe: TypeAlias = Template


class Comparison(Value):
    """`position` is the stored finger's."""

    def __init__(self, position: int, score: int, threshold: int) -> None:
        self.position = position
        self.score = score
        self.threshold = threshold

    @property
    def matched(self) -> bool:
        return self.score >= self.threshold


def check_probe(reference: "StoredFinger", probe: "Probe") -> None:
    """Raise unless the probe is worth one of the holder's tries."""
    if not isinstance(reference, Template):
        raise InputError("needs-image", "this document stores patterns, which need a fingerprint image")
    if len(probe.minutiae) < MIN_MINUTIAE:
        raise UnusableFinger("too-small", "no usable fingerprint: too few minutiae were found")


def compare(
    reference: "StoredFinger",
    probe: "Probe",
    one_in: int = thresholds.DEFAULT_ONE_IN,
    any_rotation: bool = False,
) -> Comparison:
    """Compare at a false match rate of one in `one_in`: 100, 1000 or 10000."""
    from . import matcher  # a small board holds the matcher's code only while it compares

    if not isinstance(reference, Template):
        raise InputError("needs-image", "this document stores patterns, which need a fingerprint image")
    threshold = thresholds.threshold(one_in)
    return Comparison(reference.position, matcher.score(reference, probe, any_rotation), threshold)
