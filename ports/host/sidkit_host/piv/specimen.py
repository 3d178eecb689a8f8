"""A whole PIV card for tests, under an authority that is made for it."""

import secrets
import uuid
from datetime import UTC, datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from sidkit_core import finger, tlv
from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.minutiae import Template
from sidkit_core.prepare.prune import prune
from sidkit_core.records import bit, fascn, minutiae_record
from sidkit_core.records.editions import INCITS_2004
from sidkit_core.records.minutiae_record import Details

from ..pki.certificates import load_certificate
from ..pki.signatures import PrivateKey
from ..records.containers import framed
from ..secure_messaging import certificates
from . import objects, security_object, signatures
from .objects import Objects
from .signatures import Signer
from .signing import sign_biometric
from .trust import CONTENT_SIGNING

CHANNEL_KEY, CHANNEL_CERTIFICATE, ROOT = "secure_messaging.key", "secure_messaging.cvc", "trust/root.crt"

_MOST_MINUTIAE = 128
_UNUSABLE = 254
_APPENDIX_F = 8


def fingerprint_record(fingers: list[Template]) -> bytes:
    """Return the record of table 6, with an empty view for each of the two that is missing (4.4.3)."""
    positions = [view.position for view in fingers]
    if len(set(positions)) < len(positions) or len(positions) > 2 or finger.UNKNOWN in positions:
        raise InputError("bad-position", "a card holds at most two different fingers, each with its position")
    spare = [Template([], position) for position in finger.PREFERENCE if position not in positions]
    views = [
        Template(
            prune(view.minutiae, _MOST_MINUTIAE),
            view.position,
            min(max(view.quality + 19, 20) // 20 * 20, 100) if view.enrolled else _UNUSABLE,
            2 if view.impression in (2, 3) else 0,
        )
        for view in (fingers + spare)[:2]
    ]
    details = Details({"product_type": 1, "compliance": _APPENDIX_F, "device_id": 1})
    return minutiae_record.encode(framed(views).replace(details=[details]), INCITS_2004)


class SpecimenIssuer:
    """An authority that exists for one specimen card. Its keys are never saved."""

    def __init__(self, start: Date, expiry: Date, algorithm: str = "ecdsa") -> None:
        self.start, self.expiry = start, expiry
        self._key = ec.generate_private_key(ec.SECP256R1())
        self.root = self._certify(self._key, "sidkit specimen root", None)
        key = (
            ec.generate_private_key(ec.SECP256R1())
            if algorithm == "ecdsa"
            else rsa.generate_private_key(65537, 2048)
        )
        self.signer = self.new_signer(key, pss=algorithm == "rsa-pss")

    def new_signer(self, key: PrivateKey, purpose: str = CONTENT_SIGNING[0], pss: bool = False) -> Signer:
        der = self._certify(key, "sidkit specimen signer", purpose).public_bytes(serialization.Encoding.DER)
        return Signer(key, load_certificate(der), pss)

    def card(self, fingers: list[Template], on_card: bool = True) -> tuple[Objects, dict[str, bytes]]:
        """Return a card's objects, and its other files: the root, and the key for secure messaging."""
        held = {objects.CHUID: self._chuid()}
        chuid = objects.decode_chuid(held[objects.CHUID])
        held[objects.FINGERPRINTS] = sign_biometric(
            fingerprint_record(fingers), chuid, self.signer, self.start
        )
        others = {ROOT: self.root.public_bytes(serialization.Encoding.PEM)}
        references = zip(
            (objects.FIRST_FINGER, objects.SECOND_FINGER),
            filter(lambda view: view.enrolled, fingers),
            strict=False,
        )
        bits = [
            bit.Bit(subtype=finger.to_card_code(view.position), qualifier=number)
            for number, view in references
        ]
        policy = bytes([objects.HAS_PIN | (objects.HAS_ON_CARD if on_card and bits else 0), 0])
        parts = tlv.encode(objects.APPLICATION_ID, objects.AID), tlv.encode(objects.POLICY, policy)
        held[objects.DISCOVERY] = tlv.encode(objects.DISCOVERY.tag, *parts)
        if on_card and bits:
            held[objects.BIT_GROUP] = bit.encode_group(bits)
        held[objects.SECURITY_OBJECT] = security_object.make(held, self.signer)
        if on_card:
            signing, key = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1())
            certificate = self.new_signer(signing).certificate.dump()
            held[objects.CHANNEL_SIGNER] = objects.encode(
                (objects.CERTIFICATE, certificate), (objects.CERTIFICATE_INFO, b"\0")
            )
            others[CHANNEL_CERTIFICATE] = certificates.issue(key.public_key(), chuid.uuid, signing)
            form = serialization.PrivateFormat.PKCS8
            others[CHANNEL_KEY] = key.private_bytes(
                serialization.Encoding.PEM, form, serialization.NoEncryption()
            )
        return held, others

    def _chuid(self) -> bytes:
        # Agency 9999 is the one for issuers outside the federal government.
        parts = {"agency": "9999", "system": "9999", "credential": "999999", "series": "0", "issue": "1"}
        parts |= {"person": f"{secrets.randbelow(10**10):010}", "organisation_category": "3"}
        number = fascn.encode(parts | {"organisation": "0000", "association": "1"})
        expiry = "{:04}{:02}{:02}".format(*self.expiry).encode()
        fields = (objects.FASCN, number), (objects.CARD_UUID, uuid.uuid4().bytes), (objects.EXPIRY, expiry)
        block = self.signer.sign(objects.encode(*fields), signatures.CHUID_CONTENT, certified=True)
        return objects.encode(*fields, (objects.SIGNATURE, block))

    def _certify(self, key: PrivateKey, name: str, purpose: str | None) -> x509.Certificate:
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        is_root = purpose is None
        usage = x509.KeyUsage(not is_root, False, False, False, False, is_root, is_root, False, False)
        builder = (
            x509.CertificateBuilder(subject if is_root else self.root.subject, subject, key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(datetime(*self.start, tzinfo=UTC))
            .not_valid_after(datetime(*self.expiry, 23, 59, 59, tzinfo=UTC))
            .add_extension(x509.BasicConstraints(is_root, None), critical=True)
            .add_extension(usage, critical=True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        )
        if purpose:
            builder = builder.add_extension(
                x509.ExtendedKeyUsage([x509.ObjectIdentifier(purpose)]), critical=True
            )
        return builder.sign(self._key, hashes.SHA256())
