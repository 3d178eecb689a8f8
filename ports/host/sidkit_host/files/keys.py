"""Keys in PEM or DER, however the file was saved. Needs the crypto extra."""

from contextlib import suppress

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes, PublicKeyTypes

from .hex_base64 import as_text

MAX_KEY_BYTES = 100_000

_NOT_A_KEY = ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion


def private_key(data: bytes, passphrase: str = "") -> PrivateKeyTypes | None:
    """The passphrase is used only if the key needs one."""
    pem = _pem(data)
    load = serialization.load_pem_private_key if pem else serialization.load_der_private_key
    for secret in (None, passphrase.encode()):
        with suppress(*_NOT_A_KEY):
            return load(pem or data, secret)
    return None


def public_key(data: bytes) -> PublicKeyTypes | None:
    """Return a public key, or that of an X.509 certificate."""
    pem = _pem(data)
    with suppress(*_NOT_A_KEY):
        return serialization.load_pem_public_key(pem) if pem else serialization.load_der_public_key(data)
    with suppress(*_NOT_A_KEY):
        certificate = x509.load_pem_x509_certificate(pem) if pem else x509.load_der_x509_certificate(data)
        return certificate.public_key()
    return None


def _pem(data: bytes) -> bytes:
    return "\n".join(map(str.strip, (as_text(data) or "").splitlines())).encode()
