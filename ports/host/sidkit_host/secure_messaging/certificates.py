"""The card verifiable certificate (CVC), by which a card proves its key (4.1.5)."""

from hashlib import sha1

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.types import PublicKeyTypes

from sidkit_core import tlv
from sidkit_core.errors import InputError

from .suites import ID_SIZE, SUITES, point_of, suite_of

_CVC, _PROFILE, _ISSUER, _SUBJECT = 0x7F21, 0x5F29, 0x42, 0x5F20
_KEY, _OID, _POINT, _ROLE, _SIGNATURE = 0x7F49, 0x06, 0x86, 0x5F4C, 0x5F37
_SEQUENCE, _BIT_STRING = 0x30, 0x03
_OF_CARD, _INTERMEDIATE = b"\x00", b"\x12"


def issue(
    key: ec.EllipticCurvePublicKey,
    guid: bytes,
    signer: ec.EllipticCurvePrivateKey,
    issuer_id: bytes | None = None,
) -> bytes:
    """Return a card's CVC. `issuer_id` is by default the start of the signer's usual key identifier."""
    suite = suite_of(key)
    body = (
        tlv.encode(_PROFILE, b"\x80")
        + tlv.encode(_ISSUER, (issuer_id or sha1(point_of(signer.public_key())).digest())[:ID_SIZE])
        + tlv.encode(_SUBJECT, guid)
        + tlv.encode(_KEY, tlv.encode(_OID, suite.curve_oid), tlv.encode(_POINT, point_of(key)))
        + tlv.encode(_ROLE, _OF_CARD)
    )
    algorithm = tlv.encode(_SEQUENCE, tlv.encode(_OID, suite.signature_oid))
    signature = tlv.encode(_BIT_STRING, b"\0", signer.sign(body, ec.ECDSA(suite.hash)))
    return tlv.encode(_CVC, body, tlv.encode(_SIGNATURE, tlv.encode(_SEQUENCE, algorithm, signature)))


def verify(
    cvc: bytes, signer: PublicKeyTypes, intermediate: bytes | None = None
) -> tuple[ec.EllipticCurvePublicKey, bytes]:
    """Return the card's key and GUID, if `signer`, whom the caller trusts, vouches for them."""
    if intermediate:
        signer, _ = _verified(intermediate, signer, _INTERMEDIATE)
    return _verified(cvc, signer, _OF_CARD)


def _verified(cvc: bytes, signer: PublicKeyTypes, role: bytes) -> tuple[ec.EllipticCurvePublicKey, bytes]:
    content = tlv.find(cvc, _CVC)
    body = b"".join(tlv.encode(tag, value) for tag, value in tlv.read(content) if tag != _SIGNATURE)
    algorithm = tlv.find(content, _SIGNATURE, _SEQUENCE, _SEQUENCE, _OID)
    signature = bytes(tlv.find(content, _SIGNATURE, _SEQUENCE, _BIT_STRING)[1:])
    suites = [suite for suite in SUITES.values() if suite.curve_oid == tlv.find(content, _KEY, _OID)]
    if not (suites and tlv.find(content, _ROLE) == role and _signed(body, signature, algorithm, signer)):
        raise InputError(
            "untrusted-card", "the card's certificate is not from this signer; check the signer's key"
        )
    return suites[0].public_key(bytes(tlv.find(content, _KEY, _POINT))), bytes(tlv.find(content, _SUBJECT))


def _signed(body: bytes, signature: bytes, algorithm: memoryview, signer: PublicKeyTypes) -> bool:
    try:
        if isinstance(signer, rsa.RSAPublicKey):  # table 16
            signer.verify(signature, body, padding.PKCS1v15(), hashes.SHA256())
            return True
        for suite in SUITES.values():
            if suite.signature_oid == algorithm and isinstance(signer, ec.EllipticCurvePublicKey):
                signer.verify(signature, body, ec.ECDSA(suite.hash))
                return True
    except InvalidSignature:
        pass
    return False
