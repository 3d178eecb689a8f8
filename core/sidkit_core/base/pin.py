"""The officer's PIN, kept as the text `pbkdf2-sha256:rounds:salt:hash`. `lockout` slows its guessing."""

from ..errors import InputError
from .hmac import pbkdf2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    _Derive = Callable[[bytes, bytes, int], bytes]

MIN_DIGITS, MAX_DIGITS = 4, 12
SALT_SIZE = 16

_SCHEME = "pbkdf2-sha256"
_MAX_ROUNDS = 10_000_000


def make_hash(pin: str, salt: bytes, rounds: int, derive: "_Derive" = pbkdf2) -> str:
    """`derive` lets a host use its own PBKDF2, which affords more rounds."""
    if not _is_pin(pin):
        raise InputError("bad-pin", f"a PIN is {MIN_DIGITS} to {MAX_DIGITS} digits")
    return ":".join((_SCHEME, str(rounds), salt.hex(), derive(pin.encode(), salt, rounds).hex()))


def check_hash(stored: str) -> tuple[int, bytes, bytes]:
    """Return the rounds, the salt and the hash, or refuse what `make_hash` cannot have written."""
    try:
        scheme, rounds, salt, digest = stored.strip().split(":")
        fields = int(rounds), bytes.fromhex(salt), bytes.fromhex(digest)
        if scheme == _SCHEME and 1 <= fields[0] <= _MAX_ROUNDS and len(fields[2]) == 32:
            return fields
    except ValueError:
        pass
    raise InputError("bad-pin-hash", "this is not the hash of a PIN; set the officer's PIN again")


def matches(pin: str, stored: str, derive: "_Derive" = pbkdf2) -> bool:
    rounds, salt, digest = check_hash(stored)
    if not _is_pin(pin):
        return False
    return not sum(ours ^ theirs for ours, theirs in zip(derive(pin.encode(), salt, rounds), digest))


def _is_pin(text: str) -> bool:
    return MIN_DIGITS <= len(text) <= MAX_DIGITS and all(digit in "0123456789" for digit in text)
