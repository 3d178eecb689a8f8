"""Issuers' status lists, as `lists/NAME.list` beside the key `lists/NAME.pub`."""

import os

from sidkit_core.errors import InputError
from sidkit_core.status.issuer_key import IssuerKey
from sidkit_core.status.status_list import StatusList

from . import flash


def open_lists() -> list[StatusList]:
    """A key without its list is refused, as is a list without its key: neither means "go by the dates"."""
    names = {name.rsplit(".", 1)[0] for name in os.listdir(flash.LISTS) if name[-4:] in (".pub", "list")}
    return [_open(flash.LISTS + "/" + name) for name in sorted(names)]


def _open(stem: str) -> StatusList:
    key = IssuerKey(flash.load(stem + ".pub") or b"")
    note = f"{flash.LISTS}/{key.id.hex()}.mark"
    last_mark = flash.load(note) or b""
    try:
        file = open(stem + ".list", "rb")  # noqa: SIM115 (read from for as long as the board runs)
    except OSError:
        raise InputError("cannot-read", f"cannot read {stem}.list; copy it to the board") from None
    status_list = StatusList(file, key, last_mark)
    if status_list.mark != last_mark:
        status_list.check_whole()
        flash.store(note, status_list.mark)
    return status_list
