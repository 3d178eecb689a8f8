"""Issuers' keys, as `lists/NAME.pub`, and their status lists: `lists/NAME.list`, or on an SD card."""

import os
from hashlib import sha256

from sidkit_core.errors import DeviceError, InputError, SidkitError
from sidkit_core.status import layout
from sidkit_core.status.issuer_key import IssuerKey, key_warnings
from sidkit_core.status.status_list import StatusList

from . import flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, BinaryIO

    from sidkit_core.base.dates import Date
    from sidkit_core.records.sid import Sid
    from sidkit_core.status.standing import Standing

    from .sd_card import SdCard


class Shelf:
    """The lists as they are now. They are opened for each look-up, so a card can be swapped at any time.

    `signed` remembers the signatures that were found good, and `tick` feeds the watchdog.
    """

    def __init__(self, sd_pins: "Any", signed: set[bytes], tick: "Callable[[], object]") -> None:
        self._sd_pins = sd_pins
        self._signed = signed
        self._tick = tick
        # A file that is misnamed, or lacks its other half, is refused: it cannot mean "go by the dates".
        names = os.listdir(flash.LISTS) if flash.LISTS in os.listdir() else []
        stems = {name.rsplit(".", 1)[0] for name in names if name[0] != "." and ".mark" not in name}
        self._stems = [flash.LISTS + "/" + stem for stem in sorted(stems)]
        if sd_pins and not stems:
            raise InputError(
                "bad-issuer-key", "lists on an SD card need their keys in the flash, as lists/NAME.pub"
            )

    def check(self) -> str:
        for warning in key_warnings([self._key(stem) for stem in self._stems]):
            print("sidkit:", warning.message)
        try:
            self._ask(lambda _: None)
        except SidkitError as error:
            if not self._sd_pins:
                raise
            print("sidkit:", error.message)
            return error.code
        return ""

    def answers(self, document: "Sid", today: "Date | None") -> "list[Standing]":
        return self._ask(lambda each: each.look_up(document, today))

    def _ask(self, question: "Callable[[StatusList], Any]") -> "list[Any]":
        """Return each list's answer."""
        try:
            card = self._card()
            return [self._ask_one(stem, card, question) for stem in self._stems]
        except OSError:
            if not self._sd_pins:
                raise
            raise DeviceError(
                "bad-sd-card", "the SD card cannot be read; it must be FAT32, and stay in"
            ) from None

    def _ask_one(self, stem: str, card: "SdCard | None", question: "Callable[[StatusList], Any]") -> "Any":
        self._tick()
        key = self._key(stem)
        note = f"{flash.LISTS}/{key.id.hex()}.mark"
        last_mark = flash.load(note) or b""
        with _newest(card, key) if card else _beside(stem) as file:
            status_list = StatusList(file, key, last_mark)
            if status_list.mark != last_mark:
                if not card:  # a million documents would take minutes. A look-up checks what it reads
                    status_list.check_whole()
                flash.store(note, status_list.mark)
            return question(status_list)

    def _card(self) -> "SdCard | None":
        if not self._sd_pins:
            return None
        from .sd_card import SdCard

        return SdCard(self._sd_pins)

    def _key(self, stem: str) -> IssuerKey:
        pem = flash.load(stem + ".pub")
        if pem is None:
            cure = "name a list NAME.list, and its key NAME.pub"
            raise InputError("bad-issuer-key", f"there is no {stem}.pub; {cure}")
        return _RememberingKey(pem, self._signed)


class _RememberingKey(IssuerKey):
    """A signature takes a board a good part of a second, so each is checked once."""

    def __init__(self, pem: bytes, signed: set[bytes]) -> None:
        super().__init__(pem)
        self._signed = signed

    def signed(self, message: bytes, signature: bytes) -> bool:
        digest = sha256(self.id + message + signature).digest()
        if digest not in self._signed and super().signed(message, signature):
            self._signed.add(digest)
        return digest in self._signed


def _beside(stem: str) -> "BinaryIO":
    try:
        return open(stem + ".list", "rb")
    except OSError:
        raise InputError("cannot-read", f"cannot read {stem}.list; copy it to the board") from None


def _newest(card: "SdCard", key: IssuerKey) -> "BinaryIO":
    """A list on a card may have any name, since it begins with its key's."""
    files = (card.open(name) for name in card.names)
    editions = [file for file in files if file.read(layout.HEADER_SIZE) == layout.header(key.id)]
    if not editions:
        raise InputError("list-missing", f"the SD card has no list that was signed with key {key.id.hex()}")
    if len(editions) == 1:  # to seek a long file's end, FAT must follow the whole chain of its clusters
        return editions[0]
    return max(editions, key=lambda file: StatusList(file, key).mark)
