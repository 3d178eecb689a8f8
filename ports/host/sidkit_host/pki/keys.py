"""Public keys, also those that spell out their curve, as ICAO demands and `cryptography` refuses."""

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from asn1crypto import core
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from cryptography.x509 import ObjectIdentifier

from sidkit_core import tlv

if TYPE_CHECKING:
    from fastecdsa.rust import Point

    from .groups import Curve


@dataclass(frozen=True)
class RareCurveKey:
    """A key on a curve that `cryptography` lacks, with as much of that library's interface as we use."""

    point: "Point"

    @property
    def key_size(self) -> int:
        return self.point.curve.p.bit_length()

    def verify(self, signature: bytes, data: bytes, scheme: ec.ECDSA) -> None:
        from fastecdsa import ecdsa

        try:
            numbers = decode_dss_signature(signature)
        except ValueError:
            raise InvalidSignature from None
        curve, digest = self.point.curve, hashlib.new(getattr(scheme.algorithm, "name", ""), data).digest()
        in_range = all(0 < number < curve.q for number in numbers)
        if not (in_range and ecdsa.verify(numbers, digest, self.point, curve, prehashed=True)):
            raise InvalidSignature


def load_key(info: Any) -> Any:
    """Return the key of a SubjectPublicKeyInfo. Call it under `parsing`."""
    try:
        return serialization.load_der_public_key(info.dump())
    except (ValueError, UnsupportedAlgorithm):
        if info.algorithm not in ("ec", "rsa", "rsassa_pss"):
            raise
    if info.algorithm != "ec":  # some issuers leave out the zero that keeps a modulus positive
        numbers = info["public_key"].parsed
        exponent, modulus = (
            int.from_bytes(numbers[part].contents) for part in ("public_exponent", "modulus")
        )
        return rsa.RSAPublicNumbers(exponent, modulus).public_key()
    curve, encoded = curve_of(info["algorithm"]["parameters"]), bytes(info["public_key"])
    point = curve.decode(encoded)
    try:
        name = ObjectIdentifier(core.load(tlv.encode(0x06, curve.numbers.oid)).dotted)
        kind: Any = ec.get_curve_for_oid(name)
        return ec.EllipticCurvePublicKey.from_encoded_point(kind(), encoded)
    except (LookupError, UnsupportedAlgorithm):
        return RareCurveKey(point)


def curve_of(parameters: Any) -> "Curve":
    """Return the standard curve that ECParameters name, or whose numbers they all have."""
    from .groups import CURVES

    stated = parameters.chosen
    for curve in CURVES:
        known = curve.numbers
        if parameters.name == "named":
            if stated.contents == known.oid:
                return curve
        elif int.from_bytes(stated["field_id"]["parameters"].contents) == known.p:
            a, b = (int.from_bytes(stated["curve"][name].native) for name in "ab")
            numbers = a, b, int.from_bytes(stated["order"].contents), stated["base"].native
            if numbers == (known.a, known.b, known.q, curve.encode(known.G)):
                return curve
    raise UnsupportedAlgorithm("a curve that is not a standard one")
