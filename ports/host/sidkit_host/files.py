"""Files read within a limit, and written whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterable
from pathlib import Path

from sidkit_core.errors import InputError

MAX_FILE_BYTES = 400_000_000  # an uncompressed picture of 100 megapixels


def read_file(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's bytes, or standard input's for `-`."""
    too_large = InputError("too-large", f"{path} is over the limit of {limit / 1e6:g} MB")
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise too_large
            data = bytearray()
            while chunk := file.read(1 << 20):
                data += chunk
                if len(data) > limit:
                    raise too_large
    except OSError as error:
        raise InputError("cannot-read", f"cannot read {path}: {error.strerror}") from error
    return bytes(data)


def write_file(
    path: str | Path, data: bytes | Iterable[bytes], inputs: Iterable[str | Path] = (), private: bool = False
) -> None:
    """Replace a file in one step that survives a power cut, unless it is one of `inputs`."""
    path = Path(path)
    if path.exists() and any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise InputError("would-overwrite", f"{path} is one of the inputs; choose another name")
    draft = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        mode = 0o600 if private else 0o666
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise InputError("cannot-write", f"cannot write {path}: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
