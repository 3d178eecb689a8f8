"""Issuers' status lists, as `lists/NAME.list` beside the key `lists/NAME.pub`."""

import os

from sidkit_core.errors import InputError
from sidkit_core.status.issuer_key import IssuerKey, key_warnings
from sidkit_core.status.status_list import StatusList

from . import flash


def open_lists() -> list[StatusList]:
    """A file that is misnamed, or lacks its other half, is refused: it cannot mean "go by the dates"."""
    names = {
        name.rsplit(".", 1)[0] for name in os.listdir(flash.LISTS) if name[0] != "." and ".mark" not in name
    }
    lists = [_open(flash.LISTS + "/" + name) for name in sorted(names)]
    for warning in key_warnings([each.key for each in lists]):
        print("sidkit:", warning.message)
    return lists


def _open(stem: str) -> StatusList:
    pem = flash.load(stem + ".pub")
    if pem is None:
        raise InputError(
            "bad-issuer-key", f"there is no {stem}.pub; name a list NAME.list, and its key NAME.pub"
        )
    key = IssuerKey(pem)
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
