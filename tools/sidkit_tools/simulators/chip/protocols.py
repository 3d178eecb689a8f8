"""The chip's side of PACE, and of chip and active authentication (ICAO Doc 9303-11, 4.4 and 6)."""

import hashlib
import secrets
from collections.abc import Callable, Generator
from hmac import compare_digest

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_host.chip import ciphers, commands, copies, pace
from sidkit_host.chip.messaging import Session
from sidkit_host.chip.offers import INTEGRATED, WITH_CHIP, PaceOffer
from sidkit_host.chip.passwords import Password
from sidkit_host.pki.signatures import PrivateKey

# It is sent the objects of each GENERAL AUTHENTICATE, and gives those of the answer; last, a session too.
Steps = Generator[tuple[bytes, Session | None], bytes, None]


def pace_steps(offer: PaceOffer, password: Password, chip_key: int, broken: bool) -> Steps:
    yield b"", None
    suite = offer.suite
    nonce = secrets.token_bytes(32 if suite.key_size > 16 else 16)
    end = pace.End(offer, nonce)
    encrypted = suite.encrypt(suite.derive(password.secret, ciphers.PASSWORD), nonce)
    objects = yield tlv.encode(pace.NONCE, encrypted), None
    public = end.map(bytes(tlv.find(objects, pace.MAPPING)))
    objects = yield (
        tlv.encode(pace.MAPPING + 1, b"" if offer.mapping == INTEGRATED else end.mapping_public),
        None,
    )
    token, expected = end.agree(bytes(tlv.find(objects, pace.AGREEMENT)))
    objects = yield tlv.encode(pace.AGREEMENT + 1, public), None
    if broken:
        raise status.error(status.MEMORY_FAILURE)
    if not compare_digest(tlv.find(objects, pace.TOKEN), expected):
        raise status.error(status.NO_MATCH)
    answer = tlv.encode(pace.TOKEN + 1, token)
    if offer.mapping == WITH_CHIP:
        order = offer.group.order
        factor = suite.pad(
            (pow(chip_key, -1, order) * end.mapping_private % order).to_bytes(offer.group.size)
        )
        proof = suite.encrypt(end.session.encryption_key, factor, pace.proof_iv(end.session))
        answer += tlv.encode(pace.CHIP_PROOF, proof)
    yield answer, end.session


def chip_authentication_steps(session_for: Callable[[bytes], Session]) -> Steps:
    objects = yield b"", None
    yield b"", session_for(bytes(tlv.find(objects, commands.PROTOCOL)))


def signature(key: PrivateKey, challenge: bytes) -> bytes:
    size = (key.key_size + 7) // 8
    if isinstance(key, rsa.RSAPrivateKey):
        trailer = next(trailer for trailer, name in copies.TRAILERS.items() if name == "sha256")
        nonce = secrets.token_bytes(size - 1 - hashes.SHA256.digest_size - len(trailer))
        message = copies.PARTLY_RECOVERED + nonce + hashlib.sha256(nonce + challenge).digest() + trailer
        numbers = key.private_numbers()
        return pow(int.from_bytes(message), numbers.d, numbers.public_numbers.n).to_bytes(size)
    r, s = decode_dss_signature(key.sign(challenge, ec.ECDSA(hashes.SHA256())))
    return r.to_bytes(size) + s.to_bytes(size)
