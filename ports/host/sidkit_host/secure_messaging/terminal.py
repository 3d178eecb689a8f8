"""The terminal's end (4.1.1): a transport around another, once the card has proved its key."""

from __future__ import annotations

from collections.abc import Callable
from hmac import compare_digest
from typing import TYPE_CHECKING

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import PublicKeyTypes

from sidkit_core import tlv
from sidkit_core.base.reader import Reader
from sidkit_core.card import status
from sidkit_core.card.apdu import GENERAL_AUTHENTICATE, MAX_SHORT, SECURE_MESSAGING_KEY, Command, Response
from sidkit_core.errors import DeviceError, InputError

from . import certificates
from .session import Session
from .suites import ANSWER, CRYPTOGRAM_SIZE, ID_SIZE, OFFER, SUITES, TEMPLATE, Suite, point_of, suite_of

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

_ALGORITHMS, _ALGORITHM = 0xAC, 0x80


class SecureTransport:
    """Any failure ends the session (4.3). `guid` is the card's, as its signer certified it."""

    def __init__(self, transport: Transport, session: Session, guid: bytes) -> None:
        self.guid = guid
        self._transport = transport
        self._session: Session | None = session

    def exchange(self, command: Command) -> Response:
        session, self._session = self._session, None
        if session is None:
            raise DeviceError("card-insecure", "the secure session has ended; connect again")
        sealed = self._transport.exchange(session.seal_command(command))
        try:
            response = session.open_response(sealed)
        except status.CardError as error:
            # Not a CardError, so that no caller takes an unprotected status word for the card's own.
            raise DeviceError(
                "card-insecure", "a secure message was refused or altered; connect again"
            ) from error
        self._session = session
        return response


def announced(answer: bytes) -> Suite | None:
    """Return the suite that an answer to SELECT offers."""
    for _, tag, value in tlv.walk(answer):
        if tag == _ALGORITHMS:
            for suite in SUITES.values():
                if any(
                    inner == _ALGORITHM and code == bytes([suite.algorithm])
                    for inner, code in tlv.read(value)
                ):
                    return suite
    return None


def establish(
    transport: Transport, suite: Suite, signer: PublicKeyTypes, intermediate: bytes | None = None
) -> SecureTransport:
    """Agree on keys with a card whose certificate `signer` made, or else the `intermediate` that it made."""
    ephemeral = ec.generate_private_key(suite.curve)
    offer = bytes(1 + ID_SIZE) + point_of(ephemeral.public_key())
    data = tlv.encode(TEMPLATE, tlv.encode(OFFER, offer), tlv.encode(ANSWER))
    command = Command(GENERAL_AUTHENTICATE, suite.algorithm, SECURE_MESSAGING_KEY, data, MAX_SHORT)
    reader = Reader(tlv.find(transport.exchange(command).checked(), TEMPLATE, ANSWER), "card's answer")
    control, nonce, cryptogram = reader.uint(1), reader.take(suite.nonce_size), reader.take(CRYPTOGRAM_SIZE)
    cvc = bytes(reader.take(reader.left))
    key, guid = certificates.verify(cvc, signer, intermediate)
    if not control and suite_of(key) is suite:
        session, expected = suite.agree(ephemeral.exchange(ec.ECDH(), key), offer, bytes(nonce), cvc)
        if compare_digest(cryptogram, expected):
            return SecureTransport(transport, session, guid)
    raise InputError("untrusted-card", "the card does not hold the key in its certificate; it may be a copy")


def trusting(signer: PublicKeyTypes) -> Callable[[Transport, bytes], Transport]:
    """Return the `secure` argument of a Terminal. It never falls back on the clear."""

    def secure(transport: Transport, answer: bytes) -> Transport:
        suite = announced(answer)
        if suite is None:
            raise status.error(status.NO_SECURE_MESSAGING)
        return establish(transport, suite, signer)

    return secure
