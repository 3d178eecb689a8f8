"""The card's end (4.1.2), which a card application takes as its `channel`."""

import secrets

from cryptography.hazmat.primitives.asymmetric import ec

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_core.card.apdu import Command, Response

from .session import Session
from .suites import ANSWER, ID_SIZE, OFFER, TEMPLATE, suite_of


class CardChannel:
    def __init__(self, key: ec.EllipticCurvePrivateKey, cvc: bytes) -> None:
        self._suite = suite_of(key)
        self.algorithm = self._suite.algorithm
        self._key = key
        self._cvc = cvc
        self._session: Session | None = None

    def establish(self, command: Command) -> Response:
        if command.p1 != self.algorithm:
            raise status.error(status.WRONG_PARAMETERS)
        offer = bytes(tlv.find(command.data, TEMPLATE, OFFER))
        ephemeral = self._suite.public_key(offer[1 + ID_SIZE :])
        if offer[0] & 0xF0:
            raise status.error(status.WRONG_DATA)
        nonce = secrets.token_bytes(self._suite.nonce_size)
        secret = self._key.exchange(ec.ECDH(), ephemeral)
        self._session, cryptogram = self._suite.agree(secret, offer, nonce, self._cvc)
        return Response(tlv.encode(TEMPLATE, tlv.encode(ANSWER, b"\0", nonce, cryptogram, self._cvc)))

    def unwrap(self, command: Command) -> Command:
        return self._established().open_command(command)

    def wrap(self, response: Response) -> Response:
        return self._established().seal_response(response)

    def close(self) -> None:
        self._session = None

    def _established(self) -> Session:
        if self._session is None:
            raise status.error(status.NOT_AUTHORISED)
        return self._session
