"""The verification procedure of SID-0002 5.3.1: three tries on each finger, then an officer.

The kiosk, the handheld and the command line all drive this. It asks for a finger and is told what came.
"""

from .errors import InputError, UnusableFinger
from .match.comparison import Comparison, check_probe, compare
from .match.thresholds import DEFAULT_ONE_IN
from .records.sid import VALID, Sid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .match.comparison import Probe
    from .records.sid import StoredFinger

TRIES = 3
RETAKES = 5  # unusable captures of one finger, after which it counts as one that cannot be captured

ASKING, MATCHED, OFFICER, NO_FINGER = "asking", "matched", "officer", "no-finger"  # states
MATCH, NO_MATCH, RETAKE = "match", "no-match", "retake"  # what one capture came to


class Verification:
    """One visit by one document.

    `status` is `Sid.status`, or a status list's word. `failures` are those of earlier visits, a count for
    each finger. `remember` gets the counts whenever they change, and gets a try as a failure before it is
    compared, so that cutting the power gains nothing.
    """

    def __init__(
        self,
        document: Sid,
        status: str,
        one_in: int = DEFAULT_ONE_IN,
        failures: "Sequence[int]" = (0, 0),
        remember: "Callable[[list[int]], object] | None" = None,
        any_rotation: bool = False,
    ) -> None:
        self.document = document
        self.status = status
        self.failures = list(failures)
        self.best: Comparison | None = None
        self._one_in = one_in
        self._any_rotation = any_rotation
        self._remember = remember
        self._retakes_left = [RETAKES, RETAKES]  # 0 once a finger is skipped

    @property
    def state(self) -> str:
        if self.finger_matched:
            return MATCHED
        if not any(finger.enrolled for finger in self.document.fingers):
            return NO_FINGER
        return ASKING if self._open() else OFFICER

    @property
    def finger(self) -> "StoredFinger | None":
        """The finger to ask for, or None when the visit has its answer."""
        slots = self._open()
        return self.document.fingers[slots[0]] if slots else None

    @property
    def tries_left(self) -> int:
        """For the finger that is being asked for."""
        slots = self._open()
        return TRIES - self.failures[slots[0]] if slots else 0

    @property
    def finger_matched(self) -> bool:
        return self.best is not None and self.best.matched

    @property
    def verified(self) -> bool:
        """The finger matches this bar code and the document is in force. It may still be a forgery."""
        return self.finger_matched and self.status == VALID

    @property
    def locked(self) -> bool:
        """No visit may try again until an officer clears the failures."""
        return self.state == OFFICER and max(self.failures) >= TRIES

    def accepts(self, position: int) -> bool:
        """Say whether this finger may still be presented."""
        return any(self.document.fingers[slot].position == position for slot in self._open())

    def present(self, probe: "Probe", position: int | None = None) -> str:
        """Compare a capture with the finger asked for, or with the one at `position`."""
        slot = self._slot(position)
        finger = self.document.fingers[slot]
        try:
            check_probe(finger, probe)
        except UnusableFinger:
            return self.retake(position)
        self.failures[slot] += 1
        self._record()
        comparison = compare(finger, probe, self._one_in, self._any_rotation)
        if self.best is None or comparison.score > self.best.score:
            self.best = comparison
        if not comparison.matched:
            return NO_MATCH
        self.failures = [0, 0]
        self._record()
        return MATCH

    def retake(self, position: int | None = None) -> str:
        """Note a capture that was unusable. It costs no try."""
        self._retakes_left[self._slot(position)] -= 1
        self._record_lock()
        return RETAKE

    def skip(self) -> None:
        """Pass over the finger asked for, which may be missing or injured."""
        self._retakes_left[self._slot(None)] = 0
        self._record_lock()

    def _open(self) -> list[int]:
        if self.finger_matched:
            return []
        return [
            slot
            for slot, finger in enumerate(self.document.fingers)
            if finger.enrolled and self.failures[slot] < TRIES and self._retakes_left[slot]
        ]

    def _slot(self, position: int | None) -> int:
        for slot in self._open():
            if position in (None, self.document.fingers[slot].position):
                return slot
        raise InputError("no-tries-left", "that finger is not stored, or has no tries left")

    def _record_lock(self) -> None:
        if self.locked:
            self._record()

    def _record(self) -> None:
        if self.locked:  # a finger that was skipped does not come back with the next scan
            self.failures = [TRIES, TRIES]
        if self._remember:
            self._remember(list(self.failures))
