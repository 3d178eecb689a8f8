"""The folder that a command's `--out` names."""

from pathlib import Path

from sidkit_core.errors import InputError


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError("cannot-write", f"cannot make the folder {folder}: {error.strerror}") from error
