"""The enrolment procedure of SID-0002 5.1.1: two good fingers, each tried out; the text; the print.

Like verification, it asks for a finger and is told what came.
"""

from .errors import InputError
from .finger import PREFERENCE
from .match.comparison import compare
from .match.recurring import combine
from .minutiae import Template
from .records import sid
from .verification import MATCH, NO_MATCH, RETAKE, TRIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .match.comparison import Probe
    from .records.holder import Holder
    from .records.sid import StoredFinger

MIN_QUALITY = 50
IMPRESSIONS = 3  # of each finger; docs/figures.md has what they gain over one
ATTEMPTS = 4  # captures of one finger that come to nothing, after which the next finger is asked for

CAPTURING, TRYING, REVIEWING, PRINTING, DONE = "capturing", "trying", "reviewing", "printing", "done"
KEPT, POOR, SAME_FINGER = "kept", "poor", "same-finger"  # with RETAKE, MATCH and NO_MATCH: what a capture is

_SURELY_SAME = 10_000  # one in so many; a person's own fingers are more alike than strangers'


def same_finger(stored: "StoredFinger", probe: "Probe") -> bool:
    return compare(stored, probe, _SURELY_SAME).matched


def combined(impressions: "Sequence[StoredFinger]") -> "StoredFinger":
    """Return what to store of several impressions: the minutiae that recur, or else the best pattern."""
    templates = [impression for impression in impressions if isinstance(impression, Template)]
    return combine(templates) if templates else max(impressions, key=lambda pattern: pattern.quality)


def piv_quality(quality: int) -> int:
    """Return 20, 40, 60, 80 or 100, the five levels of SP 800-76-2 table 6. NIST's NFIQ plays no part."""
    return 20 * (1 + sum(quality >= least for least in (35, MIN_QUALITY, 65, 80)))


def two_fingers(
    enrolled: "Sequence[StoredFinger]", blank: "StoredFinger", tried: "Sequence[int]" = ()
) -> "list[StoredFinger]":
    """Fill a document's two places. One left empty is `blank`, at the first position that was `tried`."""
    taken = [finger.position for finger in enrolled]
    fingers = list(enrolled)
    for position in tuple(tried) + PREFERENCE:
        if len(fingers) < 2 and position not in taken:
            taken.append(position)
            fingers.append(blank.replace(position=position))
    return fingers


class Enrolment:
    """One seafarer at the desk. `blank` is a finger of the document's profile that is not enrolled."""

    def __init__(
        self,
        holder: "Holder",
        blank: "StoredFinger",
        min_quality: int = MIN_QUALITY,
        impressions: int = IMPRESSIONS,
    ) -> None:
        self.holder = holder
        self.min_quality = min_quality
        self.enrolled: list[StoredFinger] = []
        self.state = CAPTURING
        self._blank = blank
        self._impressions = impressions
        self._kept: list[StoredFinger] = []
        self._untried = list(PREFERENCE)
        self._candidate = blank
        self._attempts_left = ATTEMPTS
        self._trials_left = TRIES

    @property
    def position(self) -> int | None:
        """The finger to ask for, or None when the fingers are done."""
        return self._untried[0] if self.state in (CAPTURING, TRYING) else None

    @property
    def payload(self) -> bytes:
        return sid.encode(self.holder, two_fingers(self.enrolled, self._blank))

    def capture(self, reference: "StoredFinger", probe: "Probe") -> str:
        """Judge one impression, given both as it would be stored and as it is compared."""
        self._expect(CAPTURING)
        if any(same_finger(stored, probe) for stored in self.enrolled):
            return self._waste(SAME_FINGER)
        if reference.quality < self.min_quality:
            return self._waste(POOR)
        if self._kept and not any(compare(kept, probe).matched for kept in self._kept):
            self._kept = []  # there is no telling which of them is the right finger
            return self._waste(NO_MATCH)
        self._kept.append(reference)
        if len(self._kept) < self._impressions:
            return KEPT
        fingers = two_fingers([combined(self._kept).replace(position=self.position)], self._blank)
        self._kept = []
        self._candidate = sid.decode(sid.encode(self.holder, fingers)).fingers[0]  # as a reader will meet it
        self._trials_left = TRIES
        self.state = TRYING
        return KEPT

    def trial(self, probe: "Probe") -> str:
        """Verify a new impression against what was kept. If three fail, that is thrown away."""
        self._expect(TRYING)
        if compare(self._candidate, probe).matched:
            self.enrolled.append(self._candidate)
            self._next_finger()
            return MATCH
        self._trials_left -= 1
        if self._trials_left:
            return NO_MATCH
        self.state = CAPTURING
        return self._waste(NO_MATCH)

    def retake(self) -> str:
        """Note a capture that was unusable."""
        self._expect(CAPTURING, TRYING)
        return self._waste(RETAKE)

    def skip(self) -> None:
        """Pass over the finger asked for, which may be missing or injured."""
        self._expect(CAPTURING, TRYING)
        self._next_finger()

    def approve(self, holder: "Holder") -> bytes:
        """Take the text as the officer has reviewed it, and return what to print."""
        self._expect(REVIEWING)
        payload = sid.encode(holder, two_fingers(self.enrolled, self._blank))
        self.holder, self.state = holder, PRINTING
        return payload

    def read_back(self, payload: bytes) -> bool:
        """Say whether the printed symbol holds every byte. If not, it is to be printed again."""
        self._expect(PRINTING)
        if payload == self.payload:
            self.state = DONE
        return self.state == DONE

    def _expect(self, *states: str) -> None:
        if self.state not in states:
            raise InputError("wrong-step", f"that cannot be done while the enrolment is {self.state}")

    def _waste(self, outcome: str) -> str:
        self._attempts_left -= 1
        if not self._attempts_left:
            self._next_finger()
        return outcome

    def _next_finger(self) -> None:
        del self._untried[0]
        self._kept = []
        self._attempts_left = ATTEMPTS
        self.state = CAPTURING if self._untried and len(self.enrolled) < 2 else REVIEWING
