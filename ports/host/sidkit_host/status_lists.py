"""Issuers' status lists on disk, and this machine's note of the newest one seen from each."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.mrz.zone import Zone
from sidkit_core.records.sid import Sid
from sidkit_core.status.issuer_key import MAX_FILE_SIZE, STATE_LINE, IssuerKey, key_warnings
from sidkit_core.status.standing import Standing, choose
from sidkit_core.status.status_list import StatusList

from .files.disk import make_folder, read_file, write_file
from .files.folders import state_folder
from .holders import countries
from .mrz.listed import listed

Source = tuple[str | Path, str | Path] | tuple[str | Path, str | Path, int | str]


class StatusLists:
    """Pairs of a list and its issuer's public key, all checked now. With none, a document's own dates decide.

    A third item ties the key to an issuing state, or to several with commas between them.
    A list is opened afresh for each look-up, so a newer file can be put in its place at any time.
    """

    def __init__(self, sources: Iterable[Source] = (), folder: Path | None = None) -> None:
        self._sources = [(Path(source[0]), read_key(*source[1:])) for source in sources]
        self.warnings = key_warnings([key for _, key in self._sources])
        self._folder = folder
        for path, key in self._sources:
            with self._newest(path, key) as status_list:
                status_list.check_whole()

    def look_up(self, document: Sid | Zone, today: Date | None) -> Standing:
        """Return the answer of the lists that have the document's number, or `unknown`."""
        document = listed(document) if isinstance(document, Zone) else document
        answers = []
        for path, key in self._sources:
            with self._newest(path, key) as status_list:
                answers.append(status_list.look_up(document, today))
        return choose(answers, document, today)

    @contextmanager
    def _newest(self, path: Path, key: IssuerKey) -> Iterator[StatusList]:
        note = (self._folder or state_folder()) / f"status-list-{key.id.hex()}.mark"
        last_mark = read_file(note) if os.path.exists(note) else b""
        with open_list(path, key, last_mark) as status_list:
            if status_list.mark != last_mark:
                status_list.check_whole()  # a damaged copy must not shut out the good one before it
                _keep(note, status_list.mark)
            yield status_list


def read_key(path: str | Path, state: int | str = "") -> IssuerKey:
    return IssuerKey(key_file(path, state))


def key_file(path: str | Path, state: int | str = "") -> bytes:
    """Return a public key's file, tied to the states that the reader names, by number, letters or name."""
    pem = read_file(path, MAX_FILE_SIZE)
    if state == "":
        return pem
    try:
        numbers = [countries.number(each) for each in str(state).split(",")]
    except InputError as error:
        raise InputError(error.code, f"the issuing state of {path} {error.message}") from error
    return b"%s %s\n%s" % (STATE_LINE, ", ".join(map(str, numbers)).encode(), pem)


@contextmanager
def open_list(path: str | Path, key: IssuerKey, last_mark: bytes = b"") -> Iterator[StatusList]:
    try:
        with open(path, "rb") as file:
            yield StatusList(file, key, last_mark)
    except OSError as error:
        raise InputError(
            "cannot-read", f"cannot read {path}: {error.strerror or 'it must be a plain file'}"
        ) from error


def _keep(note: Path, mark: bytes) -> None:
    try:
        make_folder(note.parent)
        write_file(note, mark)
    except InputError as error:
        raise InputError(error.code, error.message + "; set XDG_STATE_HOME to a writable folder") from error
