"""The groups in which keys are agreed. The arithmetic is fastecdsa's, or Python's own `pow`.

`decode` and `encode` raise ValueError for what is no proper element, which a hostile chip may send.
"""

import secrets
from dataclasses import dataclass

from fastecdsa import curve as curves
from fastecdsa import rust


@dataclass(frozen=True)
class Curve:
    numbers: rust.Curve
    tag = 0x86  # of an element in a public key's data object (Doc 9303-11, 9.4)

    @property
    def generator(self) -> rust.Point:
        return self.numbers.G

    @property
    def order(self) -> int:
        return self.numbers.q

    @property
    def size(self) -> int:
        return (self.numbers.p.bit_length() + 7) // 8

    def times(self, point: rust.Point, scalar: int) -> rust.Point:
        return point * (scalar % self.order)

    def combine(self, one: rust.Point, other: rust.Point) -> rust.Point:
        return one + other

    def encode(self, point: rust.Point) -> bytes:
        if not point.z:
            raise ValueError("the point at infinity")
        return b"\x04" + point.x.to_bytes(self.size) + point.y.to_bytes(self.size)

    def decode(self, data: bytes) -> rust.Point:
        x, y = int.from_bytes(data[1 : 1 + self.size]), int.from_bytes(data[1 + self.size :])
        if len(data) != 1 + 2 * self.size or data[0] != 4 or max(x, y) >= self.numbers.p:
            raise ValueError("not an uncompressed point")
        return rust.Point(x, y, self.numbers)  # which checks that it lies on the curve

    def secret(self, point: rust.Point) -> bytes:
        return self.encode(point)[1 : 1 + self.size]


@dataclass(frozen=True)
class Field:
    """The numbers modulo a prime. Where the generator's order is not stated, `order` is the prime less 1."""

    prime: int
    generator: int
    order: int
    tag = 0x84

    @property
    def size(self) -> int:
        return (self.prime.bit_length() + 7) // 8

    def times(self, number: int, scalar: int) -> int:
        return pow(number, scalar, self.prime)

    def combine(self, one: int, other: int) -> int:
        return one * other % self.prime

    def encode(self, number: int) -> bytes:
        return self.secret(number).lstrip(b"\0")

    def decode(self, data: bytes) -> int:
        number = int.from_bytes(data)
        if not 1 < number < self.prime - 1 or self.times(number, self.order) != 1:
            raise ValueError("not an element of the group")
        return number

    def secret(self, number: int) -> bytes:
        if number <= 1:
            raise ValueError("the neutral element")
        return number.to_bytes(self.size)


Group = Curve | Field
CURVES = [Curve(numbers) for numbers in curves.CURVES]


def private_key(group: Group) -> int:
    return 1 + secrets.randbelow(group.order - 1)
