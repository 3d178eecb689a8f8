"""Wraps a biometric record in its CBEFF header and signs it (SP 800-76-2, clause 9)."""

from pathlib import Path

from cryptography.hazmat.primitives.asymmetric import rsa

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.records import cbeff, minutiae_record

from ..files import keys
from ..files.disk import read_file
from ..pki.certificates import public_key, read_certificates
from ..pki.signatures import PrivateKey
from . import objects, signatures
from .objects import Chuid
from .signatures import Signer


def read_key(path: Path) -> PrivateKey:
    key = keys.private_key(read_file(path, keys.MAX_KEY_BYTES))
    if isinstance(key, PrivateKey):
        return key
    raise InputError("bad-key", f"{path} is not an RSA or elliptic-curve private key without a password")


def read_signer(key: Path, certificate: Path, pss: bool) -> Signer:
    signer = Signer(read_key(key), read_certificates(certificate)[0], pss)
    if public_key(signer.certificate) != signer.key.public_key():
        raise InputError("bad-key", f"{certificate} is not the certificate of {key}")
    if pss and not isinstance(signer.key, rsa.RSAPrivateKey):
        raise InputError("bad-key", "PSS needs an RSA key")
    return signer


def sign_biometric(record: bytes, chuid: Chuid, signer: Signer, created: Date) -> bytes:
    """Return the data object for a record: its CBEFF header, bound to the CHUID, and its signature."""
    if created > chuid.expiry:
        raise InputError("card-expired", "the CHUID has expired, so nothing signed for it would be valid")
    wrapped = cbeff.wrap(
        record, chuid.fascn, (*created, 0, 0, 0), (*chuid.expiry, 23, 59, 59), _quality(record), "sidkit"
    )
    attributes = {signatures.FASCN: chuid.fascn, signatures.ENTRY_UUID: chuid.uuid}
    theirs = signatures.Signature(chuid.signature).certificates
    certified = all(other.dump() != signer.certificate.dump() for other in theirs)
    # The signed header holds the signature's length, and an ECDSA signature's varies (table 14, note 3).
    while True:
        block = signer.sign(
            wrapped.signed_bytes, signatures.BIOMETRIC_CONTENT, attributes, certified=certified
        )
        settled = len(block) == len(wrapped.signature)
        wrapped.signature = block
        if settled:
            return objects.encode((objects.BIOMETRIC, cbeff.encode(wrapped)))


def _quality(record: bytes) -> int:
    """The best view's quality (table 15), or for empty views -1 if that is temporary and else -2 (4.4.3)."""
    if not record.startswith(minutiae_record.MAGIC):
        return cbeff.NO_QUALITY
    qualities = [view.quality for view in minutiae_record.decode(record).views]
    return max(
        (q if q <= 100 else max(q - 256, cbeff.NO_QUALITY) for q in qualities), default=cbeff.NO_QUALITY
    )
