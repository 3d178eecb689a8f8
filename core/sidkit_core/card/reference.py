"""One reference, and the rules under which a card's applications share it (ISO/IEC 24787, clause 8)."""

from .. import finger
from ..errors import InputError
from ..match import thresholds
from ..minutiae import Template
from ..prepare.card import restore
from ..records.bit import Bit
from . import status
from .protocol import ISSUER_KEY_SIZE
from .store import MAX_TRIES, Counter, Store

SP1, SP2 = "sp1", "sp2"  # one grade and one counter for all; or each application its own

# Table 5, where grade 1 is one in 1000. A grade is claimed only if its threshold has been calibrated.
GRADES = tuple(grade for grade in range(1, 7) if 10 ** (grade + 2) in thresholds.ONE_IN)


def personalise(
    store: Store,
    issuer_key: bytes,
    grades: tuple[int, ...] = (1,),
    policy: str = SP1,
    tries: int = 5,
    trusted_environment: bool = False,
    work_sharing: bool = False,
) -> None:
    """Fix the rules of a new card, with an application for each of `grades` (7.5 b)."""
    if is_personalised(store):
        raise InputError("personalised", "the card's rules are already fixed; make a new card")
    if len(issuer_key) != ISSUER_KEY_SIZE:
        raise InputError("bad-key", f"the issuer's key must be {ISSUER_KEY_SIZE} random bytes")
    if not 1 <= len(grades) <= 255 or any(grade not in GRADES for grade in grades):
        raise InputError("unknown-grade", "the calibrated FMR grades are " + " and ".join(map(str, GRADES)))
    if policy not in (SP1, SP2) or not 1 <= tries <= MAX_TRIES:
        raise InputError("bad-policy", f"the policy must be {SP1} or {SP2}, with 1 to {MAX_TRIES} tries")
    store.write(
        {
            "issuer_key": issuer_key.hex(),
            "policy": policy,
            "max_tries": tries,
            "trusted_environment": trusted_environment,
            "work_sharing": work_sharing,
            # Under SP1 the most demanding application sets the grade of all (8.3). 0 is one terminated.
            "grades": [max(grades) if policy == SP1 else grade for grade in grades],
            "reference": "",
            "position": finger.UNKNOWN,
        }
    )


def is_personalised(store: Store) -> bool:
    return "grades" in store.fields


class Share:
    """The reference as the application of this `index` may use it."""

    def __init__(self, store: Store, index: int) -> None:
        self.trusted_environment: bool = store.fields["trusted_environment"]
        self.work_sharing: bool = store.fields["work_sharing"]
        self.shared = len(store.fields["grades"]) > 1
        self._store = store
        self._index = index
        self.tries = self._counter(index)

    @property
    def grade(self) -> int:
        """0 once the application is terminated."""
        grade: int = self._store.fields["grades"][self._index]
        return grade

    @property
    def threshold(self) -> int:
        return thresholds.threshold(10 ** (self.grade + 2))

    @property
    def position(self) -> int:
        position: int = self._store.fields["position"]
        return position

    def template(self) -> Template:
        if not self._store.fields["reference"]:
            raise status.error(status.NOT_ENROLLED)
        return restore(bytes.fromhex(self._store.fields["reference"]), Bit())

    def is_issuer_key(self, key: bytes) -> bool:
        """Takes the same time wherever the first difference is."""
        ours = bytes.fromhex(self._store.fields["issuer_key"])
        return len(key) == len(ours) and not sum(a ^ b for a, b in zip(key, ours))

    def enrol(self, minutiae: bytes, position: int) -> None:
        """A new reference comes with full counters (8.2.3 a)."""
        changes = {"reference": minutiae.hex(), "position": position}
        for index in range(len(self._store.fields["grades"])):
            changes[self._counter(index).key] = self.tries.limit
        self._store.write(changes)

    def set_grade(self, grade: int) -> None:
        if self.shared and self._store.fields["policy"] == SP1:
            raise status.error(status.NOT_NOW)  # 8.3: none may change it independently
        if grade not in GRADES:
            raise status.error(status.WRONG_DATA)
        self._store.write({"grades": self._grades_with(grade)})

    def terminate(self) -> None:
        """End the application for good. The reference is erased with the last that uses it (7.6)."""
        grades = self._grades_with(0)
        self._store.write(
            {"grades": grades} if any(grades) else {"grades": grades, "reference": "", "position": 0}
        )

    def _grades_with(self, grade: int) -> list[int]:
        grades = list(self._store.fields["grades"])
        grades[self._index] = grade
        return grades

    def _counter(self, index: int) -> Counter:
        key = "tries" if self._store.fields["policy"] == SP1 else f"tries/{index + 1}"
        return Counter(self._store, key, self._store.fields["max_tries"])
