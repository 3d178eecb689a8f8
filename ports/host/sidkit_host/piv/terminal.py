"""The reader's side of a PIV card (SP 800-73-4 part 2): its objects, its PIN, and on-card comparison."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from sidkit_core import tlv
from sidkit_core.card import apdu, status
from sidkit_core.card.apdu import Command
from sidkit_core.errors import DeviceError, InputError
from sidkit_core.minutiae import Template
from sidkit_core.prepare.card import usable
from sidkit_core.prepare.prune import ISO
from sidkit_core.records import bit

from ..pki.certificates import load_certificate, public_key
from ..secure_messaging.terminal import announced, establish
from . import objects
from .checks import PASSED, Examination
from .objects import CHANNEL_SIGNER, KINDS, Kind, Objects

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

_INTERMEDIATE = 0x7F21
_COMPRESSED = 0x01
_GZIP = 31
_ABSENT = (status.NOT_FOUND, status.NO_SUCH_REFERENCE, status.NOT_OFFERED, status.WRONG_DATA)


def padded_pin(pin: str) -> bytes:
    if not re.fullmatch("[0-9]{6,8}", pin):
        raise InputError("bad-pin", "a PIN has 6 to 8 digits; no try was spent")
    return pin.encode().ljust(8, b"\xff")


class PivCard:
    """Selects the application and reads what is free to read into `held`.

    `last_try` is asked, with `PIN` or `finger`, before a try that could block the card.
    """

    def __init__(self, transport: Transport, last_try: Callable[[str], bool]) -> None:
        answer = transport.exchange(apdu.select(objects.AID[:9]))
        if answer.status == status.NOT_FOUND:
            raise InputError("not-a-piv-card", "this card has no PIV application")
        self._suite = announced(answer.checked())
        self._transport = transport
        self._last_try = last_try
        self.authenticated = False
        self.held: Objects = {}
        self.read(kind for kind in KINDS if not kind.needs_pin)

    def read(self, kinds: Iterable[Kind]) -> None:
        for kind in kinds:
            response = self._transport.exchange(apdu.get_data(kind.tag))
            if response.status == status.NOT_AUTHORISED and not kind.needs_pin:
                raise DeviceError(
                    "card-contactless", "the card shows this only to a contact reader; insert it in one"
                )
            if response.status not in _ABSENT and (data := response.checked()):
                content = data if kind.bare else bytes(tlv.find(data, objects.DATA))
                if content:  # an object that is not in use is empty
                    self.held[kind] = content

    def secure(self, examination: Examination) -> None:
        """Go on under secure messaging if the card offers it, which also proves that the card is no copy."""
        if self._suite is None:
            return
        with examination.judging(CHANNEL_SIGNER):
            if CHANNEL_SIGNER not in self.held:
                raise InputError(
                    "missing-object", "the card offers secure messaging, but not its signer's certificate"
                )
            fields = tlv.fields(self.held[CHANNEL_SIGNER])
            certificate = load_certificate(_certificate(fields))
            examination.signer(CHANNEL_SIGNER, certificate, [])
            intermediate = (
                tlv.encode(_INTERMEDIATE, fields[_INTERMEDIATE]) if _INTERMEDIATE in fields else None
            )
            transport = establish(self._transport, self._suite, public_key(certificate), intermediate)
            if transport.guid != examination.chuid.uuid:
                raise InputError(
                    "uuid-mismatch", "the card's key is certified for another card than its CHUID's"
                )
            self._transport, self.authenticated = transport, True
            examination.add(
                CHANNEL_SIGNER, PASSED, "card-key", f"the card holds its own key ({self._suite.name.upper()})"
            )

    def unlock(self, ask: Callable[[], str]) -> None:
        """Send the PIN that the card prefers, unless it has had it already."""
        offers, prefers = objects.policy(self.held)
        reference = objects.GLOBAL_PIN if offers & prefers & objects.HAS_GLOBAL_PIN else objects.PIN
        state = self._send(reference, b"")
        if state == status.OK:
            return
        self._spare(state, "PIN")
        word = self._send(reference, padded_pin(ask()))
        if (left := status.tries_left(word)) is not None:
            raise InputError("wrong-pin", f"the PIN is wrong; tries left: {left}")
        if word != status.OK:
            raise status.error(word)

    def fingers(self) -> list[bit.Bit]:
        """Return a BIT for each finger that the card can compare itself."""
        if not objects.policy(self.held)[0] & objects.HAS_ON_CARD or objects.BIT_GROUP not in self.held:
            return []
        references = objects.FIRST_FINGER, objects.SECOND_FINGER
        return [asked for asked in bit.decode(self.held[objects.BIT_GROUP]) if asked.qualifier in references]

    def compare(self, asked: bit.Bit, probe: Template) -> bool:
        """Raises UnusableFinger, and spends no try, if the probe has too few minutiae."""
        prepared = usable(probe, asked, ISO)
        reference = asked.qualifier or 0
        state = self._send(reference, b"")
        if state != status.OK:  # a finger that matched last has all its tries
            self._spare(state, "finger")
        word = self._send(reference, prepared.data)
        if word not in (status.OK, status.NO_MATCH) and status.tries_left(word) is None:
            raise status.error(word)
        return word == status.OK

    def _send(self, reference: int, data: bytes) -> int:
        return self._transport.exchange(Command(apdu.VERIFY, 0, reference, data)).status

    def _spare(self, state: int, what: str) -> None:
        """A card that does not say how many tries are left may be at its last."""
        left = 0 if state == status.BLOCKED else status.tries_left(state)
        if left == 0:
            raise InputError(
                "blocked", f"the card has no tries left for this {what}; its issuer can unblock it"
            )
        if left in (1, None) and not self._last_try(what):
            raise InputError(
                "last-try", f"one more wrong {what} may block it, so none was sent; --last-try allows it"
            )


def _certificate(fields: dict[int, memoryview]) -> bytes:
    stored = bytes(fields.get(objects.CERTIFICATE, b""))
    if not int.from_bytes(fields.get(objects.CERTIFICATE_INFO, b"")) & _COMPRESSED:
        return stored
    try:
        return zlib.decompressobj(_GZIP).decompress(stored, objects.MAX_OBJECT_BYTES)
    except zlib.error:
        raise InputError("bad-certificate", "the signer's compressed certificate is damaged") from None
