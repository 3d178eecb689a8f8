"""Keeps the rebuilt network, because importing `onnx` to rebuild it takes longer than all else in a check."""

import hashlib
from contextlib import suppress
from pathlib import Path

from sidkit_core.errors import InputError

from ...files.disk import make_folder, read_file, write_file
from ...files.folders import cache_folder

_DIGEST, _LENGTH = 32, 4


def rebuilt(model: bytes) -> tuple[bytes, bytes]:
    """Return what `graph.rebuild` does. A copy that is damaged, stale or cannot be kept costs only time."""
    recipe = model + Path(__file__).with_name("graph.py").read_bytes()
    with suppress(InputError, RuntimeError):  # a service may have no home folder
        kept = read_file(cache_folder() / "network")
        digest, content = kept[:_DIGEST], kept[_DIGEST:]
        if digest == hashlib.sha256(recipe + content).digest():
            end = _LENGTH + int.from_bytes(content[:_LENGTH])
            return content[_LENGTH:end], content[end:]
    from . import graph

    trunk, heads = graph.rebuild(model)
    content = len(trunk).to_bytes(_LENGTH) + trunk + heads
    with suppress(InputError, RuntimeError):
        make_folder(cache_folder())
        write_file(
            cache_folder() / "network", hashlib.sha256(recipe + content).digest() + content, private=True
        )
    return trunk, heads
