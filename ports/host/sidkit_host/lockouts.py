"""The core's lock-out, kept in a file, and the officer's PIN under a hash that suits a PC."""

import hashlib
import os
import secrets
import time
from functools import partial
from pathlib import Path

from sidkit_core.base import pin
from sidkit_core.lockout import KEY_SIZE, Lockout, new_state

from .files.disk import read_file, write_file

CAPACITY = 4096
PIN_ROUNDS = 600_000

_pbkdf2 = partial(hashlib.pbkdf2_hmac, "sha256")


def open_lockout(path: Path | None) -> Lockout:
    """Open the state, or begin one. With no path it is forgotten at exit. Its `now` is `time.monotonic`."""
    fresh, now = new_state(secrets.token_bytes(KEY_SIZE), CAPACITY), int(time.monotonic())
    if path is None:
        return Lockout(fresh, lambda _state: None, now)
    save = partial(write_file, path, private=True)
    if not os.path.exists(path):
        save(fresh)
    return Lockout(read_file(path, limit=1_000_000), save, now)


def hash_pin(digits: str) -> str:
    return pin.make_hash(digits, secrets.token_bytes(pin.SALT_SIZE), PIN_ROUNDS, _pbkdf2)


def pin_matches(digits: str, stored: str) -> bool:
    return pin.matches(digits, stored, _pbkdf2)
