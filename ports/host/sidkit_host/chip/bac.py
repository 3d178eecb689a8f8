"""Basic Access Control (ICAO Doc 9303-11, 4.3)."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from hmac import compare_digest
from typing import TYPE_CHECKING

from sidkit_core.card.apdu import Command

from .ciphers import MAC_SIZE, TRIPLE_DES
from .commands import EXTERNAL_AUTHENTICATE, GET_CHALLENGE, chip_at_fault, refuses_password
from .messaging import Protected, Session
from .passwords import Password

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

NONCE_SIZE, SHARE_SIZE = 8, 16


def seal(password: Password, message: bytes) -> bytes:
    keys = Session(TRIPLE_DES, password.secret[:SHARE_SIZE])
    text = TRIPLE_DES.encrypt(keys.encryption_key, message)
    return text + TRIPLE_DES.token(keys.mac_key, text)


def unseal(password: Password, sealed: bytes, nonce: bytes) -> tuple[bytes, bytes]:
    """Return the other end's nonce and share of the secret, if its message repeats our nonce."""
    keys, text = Session(TRIPLE_DES, password.secret[:SHARE_SIZE]), sealed[:-MAC_SIZE]
    if not compare_digest(sealed[-MAC_SIZE:], TRIPLE_DES.token(keys.mac_key, text)):
        raise ValueError("wrong MAC")
    message = TRIPLE_DES.decrypt(keys.encryption_key, text)
    if len(message) != 2 * NONCE_SIZE + SHARE_SIZE or message[NONCE_SIZE:-SHARE_SIZE] != nonce:
        raise ValueError("wrong nonce")
    return message[:NONCE_SIZE], message[-SHARE_SIZE:]


def session(chip_nonce: bytes, terminal_nonce: bytes, share: bytes, other_share: bytes) -> Session:
    secret = bytes(one ^ other for one, other in zip(share, other_share, strict=True))
    return Session(TRIPLE_DES, secret, int.from_bytes(chip_nonce[4:] + terminal_nonce[4:]))


def establish(
    transport: Transport, password: Password, random: Callable[[int], bytes] = secrets.token_bytes
) -> Protected:
    with chip_at_fault("BAC"):
        challenge = transport.exchange(Command(GET_CHALLENGE, le=NONCE_SIZE)).checked()
        if len(challenge) != NONCE_SIZE:
            raise ValueError("wrong length")
        nonce, share = random(NONCE_SIZE), random(SHARE_SIZE)
        proof = seal(password, nonce + challenge + share)
        response = transport.exchange(Command(EXTERNAL_AUTHENTICATE, data=proof, le=len(proof)))
        if refuses_password(response):
            raise password.refused()
        _, other_share = unseal(password, response.checked(), nonce)
    return Protected(transport, session(challenge, nonce, share, other_share))
