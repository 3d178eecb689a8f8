"""The four cipher suites, and how their keys are derived (ICAO Doc 9303-11, 9.7 and 9.8)."""

import hashlib
from dataclasses import dataclass

from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from ..secure_messaging.session import cmac

ENCRYPTION, MAC, PASSWORD = 1, 2, 3  # what a key is derived for
MAC_SIZE = 8


@dataclass(frozen=True)
class Suite:
    """AES in CBC mode, with CMAC."""

    name: str
    key_size: int
    block = 16

    def derive(self, secret: bytes, purpose: int) -> bytes:
        hashing = hashlib.sha1 if self.key_size == 16 else hashlib.sha256
        return hashing(secret + purpose.to_bytes(4)).digest()[: self.key_size]

    def encrypt(self, key: bytes, data: bytes, iv: bytes = b"") -> bytes:
        encryptor = self._cipher(key, iv or bytes(self.block)).encryptor()
        return encryptor.update(data) + encryptor.finalize()

    def decrypt(self, key: bytes, data: bytes, iv: bytes = b"") -> bytes:
        """Raises ValueError unless the data is whole blocks."""
        decryptor = self._cipher(key, iv or bytes(self.block)).decryptor()
        return decryptor.update(data) + decryptor.finalize()

    def iv(self, key: bytes, counter: bytes) -> bytes:
        return self.encrypt(key, counter)

    def mac(self, key: bytes, padded: bytes) -> bytes:
        return cmac(key, padded)[:MAC_SIZE]

    def token(self, key: bytes, data: bytes) -> bytes:
        """Return the MAC of data that is not padded."""
        return self.mac(key, data)

    def pad(self, data: bytes) -> bytes:
        return data + b"\x80" + bytes(-(len(data) + 1) % self.block)

    def _cipher(self, key: bytes, iv: bytes) -> Cipher[modes.CBC]:
        return Cipher(algorithms.AES(key), modes.CBC(iv))


class _TripleDesSuite(Suite):
    """Two-key 3DES in CBC mode, with the retail MAC (ISO/IEC 9797-1, algorithm 3)."""

    block = 8

    def iv(self, key: bytes, counter: bytes) -> bytes:
        return bytes(self.block)

    def mac(self, key: bytes, padded: bytes) -> bytes:
        """Single DES, which is 3DES with equal keys, chains all but the last block."""
        chained = self.encrypt(key[:8] * 2, padded[: -self.block])[-self.block :]
        return self.encrypt(key, padded[-self.block :], chained)

    def token(self, key: bytes, data: bytes) -> bytes:
        return self.mac(key, self.pad(data))

    def _cipher(self, key: bytes, iv: bytes) -> Cipher[modes.CBC]:
        return Cipher(TripleDES(key + key[:8]), modes.CBC(iv))


TRIPLE_DES = _TripleDesSuite("3DES", 16)
# By the last arc of a protocol's identifier.
SUITES = {1: TRIPLE_DES, 2: Suite("AES-128", 16), 3: Suite("AES-192", 24), 4: Suite("AES-256", 32)}


def unpad(padded: bytes) -> bytes:
    data = padded.rstrip(b"\0")
    if not data.endswith(b"\x80"):
        raise ValueError("wrong padding")
    return data[:-1]
