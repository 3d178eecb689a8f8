"""The two cipher suites (table 14), and the keys that both ends derive (4.1.6 and 4.1.7)."""

from dataclasses import dataclass
from hashlib import sha256

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.kdf.concatkdf import ConcatKDFHash

from sidkit_core.errors import InputError

from .session import Session, cmac

TEMPLATE, OFFER, ANSWER = 0x7C, 0x81, 0x82  # the objects of GENERAL AUTHENTICATE (4.1.8)
ID_SIZE, CRYPTOGRAM_SIZE = 8, 16


@dataclass(frozen=True)
class Suite:
    name: str
    algorithm: int
    curve: ec.EllipticCurve
    curve_oid: bytes
    hash: hashes.HashAlgorithm
    signature_oid: bytes
    key_size: int
    key_algorithm: int
    nonce_size: int

    def agree(self, secret: bytes, offer: bytes, nonce: bytes, cvc: bytes) -> tuple[Session, bytes]:
        """Return the session and the card's cryptogram. `offer` is what the host sent: CB, ID, 04, X, Y."""
        control, host_id, point = offer[:1], offer[1 : 1 + ID_SIZE], offer[2 + ID_SIZE :]
        card_id = sha256(cvc).digest()[:ID_SIZE]
        parts = bytes([self.key_algorithm]) * 4, host_id, control, point[:16], card_id, nonce, b"\0"
        other_info = b"".join(bytes([len(part)]) + part for part in parts)
        material = ConcatKDFHash(self.hash, 4 * self.key_size, other_info).derive(secret)
        confirm, mac, encrypt, response_mac = (
            material[at : at + self.key_size] for at in range(0, len(material), self.key_size)
        )
        return Session(mac, encrypt, response_mac), cmac(confirm, b"KC_1_V" + card_id + host_id + point)

    def public_key(self, point: bytes) -> ec.EllipticCurvePublicKey:
        """Return the key at an uncompressed point, which is checked to lie on the curve."""
        try:
            if point[:1] == b"\x04":
                return ec.EllipticCurvePublicKey.from_encoded_point(self.curve, point)
        except ValueError:
            pass
        raise InputError("bad-key", f"a public key is not a point on the curve of {self.name}")


_P256, _P384 = bytes.fromhex("2a8648ce3d030107"), bytes.fromhex("2b81040022")
_ECDSA_SHA256, _ECDSA_SHA384 = bytes.fromhex("2a8648ce3d040302"), bytes.fromhex("2a8648ce3d040303")

CS2 = Suite(
    "cs2", 0x27, ec.SECP256R1(), _P256, hashes.SHA256(), _ECDSA_SHA256,
    key_size=16, key_algorithm=0x09, nonce_size=16,
)  # fmt: skip
CS7 = Suite(
    "cs7", 0x2E, ec.SECP384R1(), _P384, hashes.SHA384(), _ECDSA_SHA384,
    key_size=32, key_algorithm=0x0D, nonce_size=24,
)  # fmt: skip
SUITES = {suite.name: suite for suite in (CS2, CS7)}


def suite_of(key: ec.EllipticCurvePublicKey | ec.EllipticCurvePrivateKey) -> Suite:
    for suite in SUITES.values():
        if suite.curve.name == key.curve.name:
            return suite
    raise InputError("bad-key", "secure messaging needs a key on the curve P-256 or P-384")


def point_of(key: ec.EllipticCurvePublicKey) -> bytes:
    return key.public_bytes(serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint)
