"""The core's lock-out, kept in a file, and the officer's PIN under a hash that suits a PC."""

import hashlib
import os
import secrets
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from sidkit_core.base import pin
from sidkit_core.lockout import KEY_SIZE, Lockout, new_state

from .files.disk import read_file, write_file

CAPACITY = 4096
PIN_ROUNDS = 600_000

_pbkdf2 = partial(hashlib.pbkdf2_hmac, "sha256")


def open_lockout(path: Path | None, clock: Callable[[], float] = time.time) -> Lockout:
    """Open the state, or begin one. With no path it is forgotten at exit. Its `now` is `time.monotonic`."""

    def save(state: bytes) -> None:
        if path:
            write_file(path, state, private=True)

    state = read_state(path)
    if path and not os.path.exists(path):
        save(state)
    return Lockout(state, save, int(time.monotonic()), lambda: int(clock()) // 60)


def read_state(path: Path | None) -> bytes:
    """Where there is no file, nothing is remembered."""
    if path and os.path.exists(path):
        return read_file(path, limit=1_000_000)
    return new_state(secrets.token_bytes(KEY_SIZE), CAPACITY)


def hash_pin(digits: str) -> str:
    return pin.make_hash(digits, secrets.token_bytes(pin.SALT_SIZE), PIN_ROUNDS, _pbkdf2)


def pin_matches(digits: str, stored: str) -> bool:
    return pin.matches(digits, stored, _pbkdf2)
