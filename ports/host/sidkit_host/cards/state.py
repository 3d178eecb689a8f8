"""The software card's memory, in a file that is replaced whole at each change."""

import json
import os
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from sidkit_core.card.store import Store
from sidkit_core.errors import InputError

from ..files import read_file, write_file

FORMAT, VERSION = "sidkit-card", 1
MAX_STATE_BYTES = 1_000_000


def open_store(path: Path | None) -> Store:
    """Open a card's state, or begin one. With no path it is forgotten at exit."""
    if path is None:
        return Store()
    if not os.path.exists(path):
        _save(path, {})
    return Store(partial(_save, path), _load(path))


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
