"""The keys of a software card, and the two files that its issuer and its terminals are given."""

import uuid
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import PublicKeyTypes

from sidkit_core.card.protocol import ISSUER_KEY_SIZE
from sidkit_core.card.store import Store
from sidkit_core.errors import InputError

from .files import read_file
from .secure_messaging import certificates
from .secure_messaging.card import CardChannel
from .secure_messaging.suites import SUITES, Suite
from .texts import unicode_text

_MAX_KEY_BYTES = 100_000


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
    data = read_file(path, _MAX_KEY_BYTES)
    text = unicode_text(data) or ""
    pem = "\n".join(line.strip() for line in text.splitlines() if line.strip()).encode()
    try:
        if "BEGIN CERTIFICATE" in text:
            return x509.load_pem_x509_certificate(pem).public_key()
        if "BEGIN PUBLIC KEY" in text:
            return serialization.load_pem_public_key(pem)
        try:
            return serialization.load_der_public_key(data)
        except ValueError:
            return x509.load_der_x509_certificate(data).public_key()
    except (ValueError, UnsupportedAlgorithm, x509.InvalidVersion):
        raise InputError("bad-key", f"{path} is neither a public key nor a certificate") from None


def read_issuer_key(path: Path) -> bytes:
    try:
        key = bytes.fromhex(unicode_text(read_file(path, _MAX_KEY_BYTES)) or "")
        if len(key) == ISSUER_KEY_SIZE:
            return key
    except ValueError:
        pass
    raise InputError("bad-key", f"{path} is not an issuer's key, which is {2 * ISSUER_KEY_SIZE} hex digits")
