"""PACE's integrated mapping, from two nonces to a point (ICAO Doc 9303-11, 4.4.3.3.2 and appendix B)."""

from fastecdsa.rust import Point

from ..pki.groups import Curve
from .ciphers import Suite

# By the length of the chip's nonce: the constants that give the next key, and the next output.
_CONSTANTS = {
    16: ("a668892a7c41e3ca739f40b057d85904", "a4e136ac725f738b01c1f60217c188ad"),
    32: (
        "d463d65234124ef7897054986dca0a174e28df758cbaa03f240616414d5a1676",
        "54bd7255f0aaf831bec3423fcf39d69b6cbf066677d0faae5aadd99df8e53517",
    ),
}


def generator(curve: Curve, suite: Suite, chip_nonce: bytes, terminal_nonce: bytes) -> Point:
    for_key, for_output = map(bytes.fromhex, _CONSTANTS[len(chip_nonce)])
    key, output = suite.encrypt(terminal_nonce, chip_nonce), b""
    while 8 * len(output) < curve.numbers.p.bit_length() + 64:
        output += suite.encrypt(key[: suite.key_size], for_output)
        key = suite.encrypt(key[: suite.key_size], for_key)
    return _point(curve, int.from_bytes(output) % curve.numbers.p)


def _point(curve: Curve, t: int) -> Point:
    """Simplified SWU, for a prime that leaves 3 when divided by 4. One of its two candidates is a point."""
    p, a, b = curve.numbers.p, curve.numbers.a, curve.numbers.b
    alpha = -t * t % p
    x = -b * (1 + alpha + alpha**2) * pow(a * (alpha + alpha**2), p - 2, p) % p
    square = (x**3 + a * x + b) % p
    inverse_root = pow(square, p - 1 - (p + 1) // 4, p)
    candidates = (alpha * x % p, inverse_root * t**3 * square % p), (x, inverse_root * square % p)
    return Point(*candidates[inverse_root**2 * square % p == 1], curve.numbers)
