"""Asks a chip to prove that it is no copy: active and chip authentication (ICAO Doc 9303-11, 6)."""

import hashlib
import secrets
from typing import Any

from asn1crypto import keys
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature

from sidkit_core import tlv
from sidkit_core.card import status
from sidkit_core.card.apdu import MAX_EXTENDED, MAX_SHORT, Command
from sidkit_core.chip import files

from ..pki import groups
from ..pki.algorithms import HASHES
from ..pki.certificates import parsing
from ..pki.keys import RareCurveKey, load_key
from . import commands
from .ciphers import TRIPLE_DES
from .messaging import Protected, Session, SessionLost
from .offers import ChipKey, Offers
from .terminal import Terminal

ACTIVE, CHIP, MAPPING = "active-authentication", "chip-authentication", "chip-authentication-mapping"
PASSED, FAILED, UNANSWERED, UNSUPPORTED = "passed", "failed", "unanswered", "unsupported"
CHALLENGE_SIZE = 8
# ISO/IEC 9796-2: a message begins so, and its trailer names the hash.
PARTLY_RECOVERED = b"\x6a"
TRAILERS = {
    b"\xbc": "sha1",
    b"\x38\xcc": "sha224",
    b"\x34\xcc": "sha256",
    b"\x36\xcc": "sha384",
    b"\x35\xcc": "sha512",
}

_MOST_RSA_BITS = 8192


def active_key(dg15: bytes) -> Any:
    with parsing("key in DG15"):
        key = load_key(keys.PublicKeyInfo.load(bytes(files.content(dg15, files.ACTIVE_KEY))))
        if not isinstance(key, rsa.RSAPublicKey | ec.EllipticCurvePublicKey | RareCurveKey):
            raise TypeError
        if key.key_size > _MOST_RSA_BITS:
            raise ValueError
    return key


def actively(terminal: Terminal, key: Any) -> str:
    """Have the chip sign a challenge.

    A long signature needs an extended length on some chips. Others refuse that, so it is tried second.
    """
    is_rsa = isinstance(key, rsa.RSAPublicKey)
    for le in (MAX_SHORT, MAX_EXTENDED):
        challenge = secrets.token_bytes(CHALLENGE_SIZE)
        try:
            response = terminal.exchange(Command(commands.INTERNAL_AUTHENTICATE, data=challenge, le=le))
        except SessionLost:
            terminal.open()
            continue
        if response.status == status.OK:
            if signed(key, response.data, challenge):
                return PASSED
            if len(response.data) >= (key.key_size // 8 if is_rsa else 1):
                return FAILED
    return UNANSWERED


def signed(key: Any, signature: bytes, challenge: bytes) -> bool:
    if isinstance(key, rsa.RSAPublicKey):
        numbers = key.public_numbers()
        message = pow(int.from_bytes(signature), numbers.e, numbers.n)
        size = (key.key_size + 7) // 8
        return any(_recovers(one.to_bytes(size), challenge) for one in (message, numbers.n - message))  # B.4
    half = len(signature) // 2
    plain = encode_dss_signature(int.from_bytes(signature[:half]), int.from_bytes(signature[half:]))
    # Not every chip says which hash it uses, and a few answer in DER.
    for encoded in (plain, signature):
        for hashing in HASHES.values():
            try:
                key.verify(encoded, challenge, ec.ECDSA(hashing))
            except InvalidSignature:
                continue
            return True
    return False


def by_agreement(terminal: Terminal, offered: Offers, key: ChipKey) -> str:
    """Agree on new session keys with the chip's own key. Only its holder can then go on talking."""
    protocol, suite = offered.protocol_for(key)
    number = key.number if len(offered.keys) + offered.odd_keys > 1 else None
    try:
        public, secret = _agreed(key)
    except ValueError:
        return UNSUPPORTED
    if suite is TRIPLE_DES:
        objects = {commands.EPHEMERAL_KEY: public, commands.KEY_NUMBER: number}
        steps = [commands.manage(commands.FOR_CHIP_3DES, objects)]
    else:
        steps = [
            commands.manage(commands.FOR_CHIP, {commands.PROTOCOL: protocol, commands.KEY_NUMBER: number}),
            commands.authenticate(tlv.encode(commands.PROTOCOL, public)),
        ]
    try:
        if any(terminal.exchange(step).status != status.OK for step in steps):
            return UNANSWERED
    except SessionLost:
        return UNANSWERED
    terminal.channel = Protected(terminal.wire, Session(suite, secret))
    try:
        terminal.exchange(commands.select_file(files.ZONE.identifier))
    except SessionLost:
        return FAILED
    return PASSED


def _agreed(key: ChipKey) -> tuple[bytes, bytes]:
    group: Any = key.group
    theirs = group.decode(key.public)
    for _ in range(8):
        private = groups.private_key(group)
        secret = group.secret(group.times(theirs, private))
        if secret[0] or isinstance(group, groups.Curve):  # chips differ on a leading zero in a field
            break
    return group.encode(group.times(group.generator, private)), secret


def _recovers(message: bytes, challenge: bytes) -> bool:
    for trailer, name in TRAILERS.items():
        if message.startswith(PARTLY_RECOVERED) and message.endswith(trailer):
            body, size = message[1 : -len(trailer)], hashlib.new(name).digest_size
            return hashlib.new(name, body[:-size] + challenge).digest() == body[-size:]
    return False
