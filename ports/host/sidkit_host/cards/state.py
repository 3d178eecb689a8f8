"""The software card's memory, in a file that is replaced whole at each change."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from sidkit_core.card.store import Store
from sidkit_core.errors import DeviceError, InputError

from ..files.disk import read_file, write_file

FORMAT, VERSION = "sidkit-card", 1
MAX_STATE_BYTES = 1_000_000


def open_store(path: Path | None) -> Store:
    """Open a card's state, or begin one. With no path it is forgotten at exit."""
    if path is None:
        return Store()
    if not os.path.exists(path):
        _save(path, {})
    return Store(partial(_save, path), _load(path))


@contextmanager
def reserved(path: Path | None) -> Iterator[None]:
    """Keep other processes from a state: each would count its own tries, and write over the other's."""
    if path is None or sys.platform == "win32":
        yield
        return
    import fcntl

    with ExitStack() as held:
        try:
            lock = held.enter_context(open(os.path.realpath(path) + ".lock", "ab"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise DeviceError("card-busy", f"{path} is being served already; stop that one first") from None
        except OSError as error:
            raise InputError("cannot-write", f"cannot write {path}.lock: {error.strerror}") from error
        yield


def _save(path: Path, fields: dict[str, Any]) -> None:
    state = {"format": FORMAT, "version": VERSION, "fields": fields, "sha256": _digest(fields)}
    write_file(path, json.dumps(state, indent=1).encode() + b"\n", private=True)


def _load(path: Path) -> dict[str, Any]:
    """A damaged state is refused, never begun afresh: that would give a blocked card its tries back."""
    try:
        state = json.loads(read_file(path, MAX_STATE_BYTES))
        if state["format"] == FORMAT and state["version"] != VERSION:
            raise InputError("unknown-version", f"{path} is from a later sidkit; upgrade to use it")
        if state["format"] == FORMAT and state["sha256"] == _digest(state["fields"]):
            return dict(state["fields"])
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise InputError("damaged-state", f"{path} is not a card's state, or is damaged; name another file")


def _digest(fields: dict[str, Any]) -> str:
    return sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()
