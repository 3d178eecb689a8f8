"""The keys of a software card, and the two files that its issuer and its terminals are given."""

import uuid
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import PublicKeyTypes

from sidkit_core.card.protocol import ISSUER_KEY_SIZE
from sidkit_core.card.store import Store
from sidkit_core.errors import InputError
from sidkit_core.wire.spelling import from_hex

from ..files.disk import read_file
from ..files.hex_base64 import as_text
from ..files.keys import MAX_KEY_BYTES, public_key
from ..secure_messaging import certificates
from ..secure_messaging.card import CardChannel
from ..secure_messaging.suites import SUITES, Suite


def make_identity(store: Store, suite: Suite) -> bytes:
    """Give a card a key and a certificate. Return the public key, in PEM, of a signer that signs no more."""
    signer, key = ec.generate_private_key(suite.curve), ec.generate_private_key(suite.curve)
    cvc = certificates.issue(key.public_key(), uuid.uuid4().bytes, signer)
    store.write({"suite": suite.name, "key": f"{key.private_numbers().private_value:x}", "cvc": cvc.hex()})
    form = serialization.PublicFormat.SubjectPublicKeyInfo
    return signer.public_key().public_bytes(serialization.Encoding.PEM, form)


def channel(store: Store) -> CardChannel:
    key = ec.derive_private_key(int(store.fields["key"], 16), SUITES[store.fields["suite"]].curve)
    return CardChannel(key, bytes.fromhex(store.fields["cvc"]))


def read_signer(path: Path) -> PublicKeyTypes:
    """Return the public key in a file that holds it, or its X.509 certificate, in PEM or DER."""
    if key := public_key(read_file(path, MAX_KEY_BYTES)):
        return key
    raise InputError("bad-key", f"{path} is neither a public key nor a certificate")


def read_issuer_key(path: Path) -> bytes:
    key = from_hex((as_text(read_file(path, MAX_KEY_BYTES)) or "").encode())
    if key and len(key) == ISSUER_KEY_SIZE:
        return key
    raise InputError("bad-key", f"{path} is not an issuer's key, which is {2 * ISSUER_KEY_SIZE} hex digits")
