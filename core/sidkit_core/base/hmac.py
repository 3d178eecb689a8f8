"""HMAC-SHA-256 (RFC 2104) and PBKDF2 on it (RFC 8018), for which MicroPython has no module."""

from hashlib import sha256

_BLOCK = 64


def hmac(key: bytes, message: bytes) -> bytes:
    inner, outer = _pads(key)
    return sha256(outer + sha256(inner + message).digest()).digest()


def pbkdf2(password: bytes, salt: bytes, rounds: int) -> bytes:
    """Return the first 32 bytes of the derived key."""
    inner, outer = _pads(password)
    block, total = salt + b"\0\0\0\1", 0
    for _ in range(rounds):
        block = sha256(outer + sha256(inner + block).digest()).digest()
        total ^= int.from_bytes(block, "big")
    return total.to_bytes(32, "big")


def _pads(key: bytes) -> tuple[bytes, bytes]:
    if len(key) > _BLOCK:
        key = sha256(key).digest()
    key += bytes(_BLOCK - len(key))
    return bytes(byte ^ 0x36 for byte in key), bytes(byte ^ 0x5C for byte in key)
