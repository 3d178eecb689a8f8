"""What a reader remembers between visits: failed tries for each document, and wrong PINs.

The state has a fixed size. When its table is full, the entry with the fewest failures is folded into a
bucket that it shares with other documents, and that only ever counts up. So a flood of documents can
cost others some of their tries, but gives none back.

    "SIDL", version 1, wrong PINs (1), capacity (2), key (16), 4 buckets for each place in the table (1),
    entries from the oldest: keyed hash of the identifier (8) and counts (1), SHA-256 of all this (first 8)

A count byte has the first finger's failures in its high half and the second's in its low half.
"""

from hashlib import sha256

from .base.hmac import hmac
from .base.reader import Reader, uint
from .errors import InputError
from .match.thresholds import DEFAULT_ONE_IN
from .records.sid import VALID
from .status.standing import UNKNOWN
from .verification import Verification

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .records.sid import Sid

KEY_SIZE = 16
FREE_PINS = 2  # wrong PINs that cost no wait
FIRST_WAIT, LONGEST_WAIT = 15, 3600  # seconds; the wait doubles with each wrong PIN

_MAGIC, _VERSION = b"SIDL", 1
_TAG, _ENTRY, _CHECK = 8, 9, 8
_BUCKETS_A_PLACE = 4


def new_state(key: bytes, capacity: int) -> bytes:
    """Return a state that remembers nothing yet. `key` is 16 random bytes."""
    return _encode(0, key, bytearray(capacity * _BUCKETS_A_PLACE), b"")


class Lockout:
    """`save` gets the whole state at each change, and must have made it durable when it returns.

    `now` is in seconds, on any clock that only runs forwards. A wait begins again at a restart, so neither
    a power cut nor a changed date shortens it.
    """

    def __init__(self, state: bytes, save: "Callable[[bytes], object]", now: int) -> None:
        self._save = save
        self._last_wrong_pin = now
        self.load(state)

    def load(self, state: bytes) -> None:
        """Take up a state, which another reader that shares it may have changed."""
        if state[:4] == _MAGIC and state[4:5] > bytes([_VERSION]):
            raise InputError("newer-state", "the lock-out state is from a newer sidkit; upgrade this one")
        if state[:4] != _MAGIC or _checksum(state[:-_CHECK]) != state[-_CHECK:]:
            raise _damaged()
        reader = Reader(state[:-_CHECK], "lock-out state", offset=5)
        self._wrong_pins = reader.uint(1)
        self._capacity = reader.uint(2)
        self._key = bytes(reader.take(KEY_SIZE))
        self._buckets = bytearray(reader.take(self._capacity * _BUCKETS_A_PLACE))
        self._entries = bytes(reader.take(reader.left))
        if not self._capacity or len(self._entries) % _ENTRY:
            raise _damaged()

    def failures(self, document: "Sid", status: str) -> list[int]:
        """A bar code that the issuer does not know also bears those of the original under its number."""
        own, original = [self._failures(self._tag(document, each)) for each in (status, VALID)]
        return [max(pair) for pair in zip(own, original)]

    def verification(
        self, document: "Sid", status: str, one_in: int = DEFAULT_ONE_IN, any_rotation: bool = False
    ) -> Verification:
        """Begin a visit that takes up this document's failures, and adds its own."""
        tag, failures = self._tag(document, status), self.failures(document, status)
        return Verification(
            document, status, one_in, failures, lambda counts: self._set(tag, counts), any_rotation
        )

    def pin_wait(self, now: int) -> int:
        """Return the seconds until a PIN may be tried."""
        if self._wrong_pins <= FREE_PINS:
            return 0
        wait = min(FIRST_WAIT << min(self._wrong_pins - FREE_PINS - 1, 16), LONGEST_WAIT)
        return max(0, self._last_wrong_pin + wait - now)

    def try_pin(self, pin_is_right: "Callable[[], bool]", now: int) -> bool:
        """A PIN counts as wrong before it is checked, so that cutting the power gains nothing."""
        if self.pin_wait(now):
            raise InputError("pin-wait", f"too many wrong PINs; wait {self.pin_wait(now)} seconds")
        self._wrong_pins = min(self._wrong_pins + 1, 255)
        self._last_wrong_pin = now
        self._store()
        if not pin_is_right():
            return False
        self._wrong_pins = 0
        self._store()
        return True

    def release(self, visit: Verification, pin_is_right: "Callable[[], bool]", now: int) -> bool:
        """For the officer's PIN, give a document its tries back from its next visit on."""
        if not self.try_pin(pin_is_right, now):
            return False
        for tag in {self._tag(visit.document, each) for each in (visit.status, VALID)}:
            self._set(tag, (0, 0))
        return True

    def _tag(self, document: "Sid", status: str) -> bytes:
        # A copy that the issuer never printed must neither clear the original's failures nor add to them.
        copy = b"?" if status == UNKNOWN else b""
        return hmac(self._key, copy + document.holder.document_id.encode())[:_TAG]

    def _failures(self, tag: bytes) -> tuple[int, int]:
        place = self._find(tag)
        return divmod(self._buckets[self._bucket(tag)] if place < 0 else self._entries[place + _TAG], 16)

    def _set(self, tag: bytes, failures: "Sequence[int]") -> None:
        self._remove(self._find(tag))
        if any(failures) or self._buckets[self._bucket(tag)]:  # else a visit leaves no trace
            if len(self._entries) >= self._capacity * _ENTRY:
                self._make_room()
            self._entries += tag + bytes([failures[0] << 4 | failures[1]])
        self._store()

    def _make_room(self) -> None:
        entries = self._entries
        places = range(0, len(entries), _ENTRY)
        _, place = min((sum(divmod(entries[place + _TAG], 16)), place) for place in places)
        bucket, counts = self._bucket(entries[place : place + _TAG]), entries[place + _TAG]
        shared = self._buckets[bucket]
        self._buckets[bucket] = max(shared & 0xF0, counts & 0xF0) | max(shared & 15, counts & 15)
        self._remove(place)

    def _find(self, tag: bytes) -> int:
        place = self._entries.find(tag)
        while place > 0 and place % _ENTRY:
            place = self._entries.find(tag, place + 1)
        return place

    def _remove(self, place: int) -> None:
        if place >= 0:
            self._entries = self._entries[:place] + self._entries[place + _ENTRY :]

    def _bucket(self, tag: bytes) -> int:
        return int.from_bytes(tag[:3], "big") % len(self._buckets)

    def _store(self) -> None:
        self._save(_encode(self._wrong_pins, self._key, self._buckets, self._entries))


def _encode(wrong_pins: int, key: bytes, buckets: bytearray, entries: bytes) -> bytes:
    capacity = uint(len(buckets) // _BUCKETS_A_PLACE, 2, "capacity")
    state = _MAGIC + bytes([_VERSION, wrong_pins]) + capacity + key + bytes(buckets) + entries
    return state + _checksum(state)


def _checksum(data: bytes) -> bytes:
    return sha256(data).digest()[:_CHECK]


def _damaged() -> InputError:
    return InputError("damaged-state", "the lock-out state is damaged; deleting it releases every document")
