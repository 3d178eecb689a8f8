"""Opening a card's application with the keys that the user named."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sidkit_core.card.terminal import Terminal
from sidkit_core.errors import InputError
from sidkit_host.extras import needs_extra

with needs_extra("card"):
    from sidkit_host.cards import keys
    from sidkit_host.secure_messaging.terminal import announced, trusting

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport


class Access:
    """Reads the key files at once, before any card is touched."""

    def __init__(self, aid: bytes, signer: Path | None, issuer_key: Path | None, in_clear: bool) -> None:
        self._aid = aid
        self._secure = trusting(keys.read_signer(signer)) if signer else None
        self._issuer_key = keys.read_issuer_key(issuer_key) if issuer_key else None
        self._in_clear = in_clear

    @contextmanager
    def connect(self, reader: str | None) -> Iterator[Terminal]:
        from sidkit_host.cards import pcsc

        with pcsc.connect(reader) as card:
            yield self.open(card)

    def open(self, card: Transport) -> Terminal:
        terminal = Terminal(card, self._aid, self._secure)
        if announced(terminal.answer) and not (self._secure or self._in_clear):
            # The card would refuse too, but only after the finger or the key had crossed the wire.
            cure = "name its signer with --signer, or else say --trusted-environment"
            raise InputError("needs-signer", f"the card offers secure messaging; {cure}")
        if self._issuer_key:
            terminal.authorise(self._issuer_key)
        return terminal
