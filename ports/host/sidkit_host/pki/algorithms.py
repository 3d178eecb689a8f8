"""Hashes and signature schemes, and which of them a kind of document may use."""

import hashlib
from dataclasses import dataclass
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa

from sidkit_core.errors import InputError

from .keys import RareCurveKey

HASHES = {
    hashing.name: hashing
    for hashing in (hashes.SHA1(), hashes.SHA224(), hashes.SHA256(), hashes.SHA384(), hashes.SHA512())
}


@dataclass(frozen=True)
class Policy:
    """`rule` says in words what the other fields demand."""

    hash_names: tuple[str, ...]
    least_rsa_bits: int
    least_curve_bits: int
    rule: str

    def allows(self, key: Any) -> bool:
        if isinstance(key, ec.EllipticCurvePublicKey | RareCurveKey):
            return key.key_size >= self.least_curve_bits
        return isinstance(key, rsa.RSAPublicKey) and key.key_size >= self.least_rsa_bits

    def digest(self, name: str, data: bytes) -> bytes:
        return hashlib.new(self._hash(name).name, data).digest()

    def verify(self, key: Any, algorithm: Any, signature: bytes, data: bytes, hash_name: str = "") -> str:
        """Return the scheme's name, or raise. `hash_name` serves an algorithm that names no hash."""
        name, arguments = self.scheme(key, algorithm, hash_name)
        try:
            key.verify(signature, data, *arguments)
        except InvalidSignature:
            raise InputError(
                "bad-signature", "the signature does not match: it is damaged or forged"
            ) from None
        return name

    def scheme(self, key: Any, algorithm: Any, hash_name: str) -> tuple[str, tuple[Any, ...]]:
        """Return a scheme's name, and the arguments that `cryptography` takes for it."""
        kind, named = algorithm.signature_algo, algorithm["algorithm"].native.partition("_")[0]
        hash_name = named if named in HASHES else hash_name
        is_rsa = isinstance(key, rsa.RSAPublicKey)
        if kind == "ecdsa" and not is_rsa and self.allows(key):
            return "ECDSA", (ec.ECDSA(self._hash(hash_name)),)
        if is_rsa and self.allows(key):
            if kind == "rsassa_pkcs1v15":
                return "RSA PKCS #1 v1.5", (padding.PKCS1v15(), self._hash(hash_name))
            if kind == "rsassa_pss":
                stated = algorithm["parameters"].native
                mask = padding.MGF1(self._hash(stated["mask_gen_algorithm"]["parameters"]["algorithm"]))
                hashing = self._hash(stated["hash_algorithm"]["algorithm"])
                return "RSA-PSS", (padding.PSS(mask, stated["salt_length"]), hashing)
        raise InputError("weak-algorithm", self.rule)

    def _hash(self, name: str) -> hashes.HashAlgorithm:
        if name not in self.hash_names:
            raise InputError("weak-algorithm", self.rule)
        return HASHES[name]


PIV = Policy(  # SP 800-78
    ("sha256", "sha384", "sha512"),
    2048,
    256,
    "PIV needs SHA-256 or better, with RSA of 2048 bits or ECDSA of 256 or more",
)
ICAO = Policy(  # Doc 9303-12 has dropped SHA-1, but documents that use it are in force
    tuple(HASHES),
    2048,
    224,
    "a chip's signature needs SHA-1 or SHA-2, with RSA of 2048 bits or ECDSA of 224 or more",
)
