"""A PIV application for the software card: enough for off-card and on-card comparison, and no more."""

import os
from hmac import compare_digest
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric import ec

from sidkit_core import tlv
from sidkit_core.card import apdu, status
from sidkit_core.card.apdu import Command, Response
from sidkit_core.card.dispatcher import Application
from sidkit_core.card.protocol import LOG_OUT
from sidkit_core.card.store import Counter, Store
from sidkit_core.errors import InputError
from sidkit_core.match.comparison import compare
from sidkit_core.minutiae import Template
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records import bit, minutiae_record

from ..files.disk import read_file
from ..secure_messaging.card import CardChannel
from . import objects
from .objects import PIN, Objects
from .signing import read_key
from .specimen import CHANNEL_CERTIFICATE, CHANNEL_KEY
from .terminal import padded_pin

TEST_PIN = "123456"
TRIES = 5

_PROPERTIES, _AUTHORITY, _LABEL, _ALGORITHMS, _ALGORITHM, _OID = 0x61, 0x79, 0x50, 0xAC, 0x80, 0x06


class PivApplication(Application):
    """It compares on the card if the objects offer that, with the fingers of the fingerprint object."""

    aid = objects.AID

    def __init__(self, held: Objects, store: Store, channel: CardChannel | None = None) -> None:
        self.channel = channel
        self._held = held
        self._store = store
        self._verified: set[int] = set()
        self._references = _references(held)

    def select(self) -> Response:
        authority = tlv.encode(_AUTHORITY, tlv.encode(objects.APPLICATION_ID, self.aid[:5]))
        parts = [tlv.encode(objects.APPLICATION_ID, self.aid), authority, tlv.encode(_LABEL, b"sidkit PIV")]
        if self.channel:
            suite = tlv.encode(_ALGORITHM, bytes([self.channel.algorithm]))
            parts.append(tlv.encode(_ALGORITHMS, suite, tlv.encode(_OID, b"\0")))
        return Response(tlv.encode(_PROPERTIES, *parts))

    def deselect(self) -> None:
        self._verified.clear()

    def handle(self, command: Command) -> Response:
        if command.ins == apdu.GET_DATA | apdu.BER:
            return Response(self._object(apdu.requested_tag(command)))
        if command.ins == apdu.VERIFY:
            return Response(status=self._verify(command))
        return super().handle(command)

    def _object(self, tag: int) -> bytes:
        kind = next((kind for kind in self._held if kind.tag == tag), None)
        if kind is None:
            raise status.error(status.NOT_FOUND)
        if kind.needs_pin and PIN not in self._verified:  # a finger does not open these (part 1, table 2)
            raise status.error(status.NOT_AUTHORISED)
        return self._held[kind] if kind.bare else tlv.encode(objects.DATA, self._held[kind])

    def _verify(self, command: Command) -> int:
        """SP 800-73-4 part 2, 3.2.1."""
        reference = command.p2
        if reference != PIN and reference not in self._references:
            return status.NO_SUCH_REFERENCE
        if command.p1 not in (0, LOG_OUT):
            return status.WRONG_PARAMETERS
        tries = Counter(self._store, f"piv/{reference:02x}", TRIES)
        if command.p1 == LOG_OUT:
            if command.data:
                return status.WRONG_DATA
            self._verified.discard(reference)
            return status.OK
        if not command.data:
            return status.OK if reference in self._verified else status.TRIES_LEFT | tries.left
        if not tries.left:
            return status.BLOCKED
        presented = self._presented(reference, command.data)
        self._verified.discard(reference)
        tries.spend()
        if isinstance(presented, Template):
            matched = compare(self._references[reference][1], presented).matched
        else:
            matched = compare_digest(presented, padded_pin(TEST_PIN))
        if not matched:
            return status.TRIES_LEFT | tries.left
        tries.restore()
        self._verified.add(reference)
        return status.OK

    def _presented(self, reference: int, data: bytes) -> Template | bytes:
        """What is malformed is refused before it costs a try."""
        if reference == PIN:
            if padded_pin(data.rstrip(b"\xff").decode("latin-1")) != data:
                raise status.error(status.WRONG_DATA)
            return data
        asked = self._references[reference][0]
        probe = restore(data, asked)
        if not asked.minimum <= len(probe.minutiae) <= asked.maximum:
            raise status.error(status.WRONG_DATA)
        return probe


def from_folder(folder: Path, store: Store) -> PivApplication:
    channel = None
    if os.path.exists(folder / CHANNEL_KEY):
        key = read_key(folder / CHANNEL_KEY)
        if not isinstance(key, ec.EllipticCurvePrivateKey):
            raise InputError("bad-key", "secure messaging needs a key on the curve P-256 or P-384")
        channel = CardChannel(key, read_file(folder / CHANNEL_CERTIFICATE, objects.MAX_OBJECT_BYTES))
    return PivApplication(objects.read_folder(folder), store, channel)


def _references(held: Objects) -> dict[int, tuple[bit.Bit, Template]]:
    if not (
        objects.policy(held)[0] & objects.HAS_ON_CARD
        and {objects.BIT_GROUP, objects.FINGERPRINTS} <= set(held)
    ):
        return {}
    views = minutiae_record.decode(objects.decode_biometric(held[objects.FINGERPRINTS]).record).views
    return {
        asked.qualifier: (asked, restore(prepare(view, asked).data, asked))
        for asked in bit.decode(held[objects.BIT_GROUP])
        for view in views
        if view.position == asked.position
        and asked.qualifier in (objects.FIRST_FINGER, objects.SECOND_FINGER)
    }
