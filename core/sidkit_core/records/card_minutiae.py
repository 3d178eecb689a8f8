"""Bare minutiae in the card formats of ISO 19794-2, clause 8."""

from ..errors import InputError
from ..minutiae import BIFURCATION, Minutia, from_steps, from_units, to_steps, to_units
from ..reader import Bytes

NORMAL_SIZE = 5
_NORMAL_PER_CM = 1000


def decode_normal(data: Bytes) -> list[Minutia]:
    if len(data) % NORMAL_SIZE:
        raise InputError("bad-minutiae", f"{len(data)} bytes are not a whole number of 5-byte minutiae")
    minutiae = []
    for at in range(0, len(data), NORMAL_SIZE):
        kind = data[at] >> 6
        if kind > BIFURCATION or data[at + 2] >> 6:
            raise InputError("bad-minutiae", "a minutia has a reserved type or reserved bits set")
        x = from_units((data[at] & 63) << 8 | data[at + 1], _NORMAL_PER_CM)
        y = from_units(data[at + 2] << 8 | data[at + 3], _NORMAL_PER_CM)
        minutiae.append(Minutia(x, y, from_steps(data[at + 4], 256), kind))
    return minutiae


def encode_normal(minutiae: list[Minutia]) -> bytes:
    data = bytearray()
    for minutia in minutiae:
        x, y = to_units(minutia.x, _NORMAL_PER_CM), to_units(minutia.y, _NORMAL_PER_CM)
        if not (0 <= x < 1 << 14 and 0 <= y < 1 << 14 and 0 <= minutia.kind <= BIFURCATION):
            raise InputError("out-of-range", "a minutia's place or type does not fit the normal card format")
        data += bytes([minutia.kind << 6 | x >> 8, x & 255, y >> 8, y & 255, to_steps(minutia.angle, 256)])
    return bytes(data)
