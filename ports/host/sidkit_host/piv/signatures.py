"""CMS signatures as PIV uses them (SP 800-76-2, 9.3): one signer, with signed attributes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from asn1crypto import algos, cms, core, x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa

from sidkit_core.errors import InputError

CHUID_CONTENT, BIOMETRIC_CONTENT = "2.16.840.1.101.3.6.1", "2.16.840.1.101.3.6.2"
SECURITY_CONTENTS = "1.3.27.1.1.1", "2.23.136.1.1.1"  # ICAO has had two identifiers for it
SIGNER_NAME, FASCN, ENTRY_UUID = "2.16.840.1.101.3.6.5", "2.16.840.1.101.3.6.6", "1.3.6.1.1.16.4"

_CONTENT_TYPE, _MESSAGE_DIGEST = "1.2.840.113549.1.9.3", "1.2.840.113549.1.9.4"
_HASHES = {"sha256": hashes.SHA256(), "sha384": hashes.SHA384(), "sha512": hashes.SHA512()}
_LEAST_RSA_BITS, _LEAST_CURVE_BITS = 2048, 256  # SP 800-78

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
Certificate = Any  # asn1crypto's, which has no types


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """asn1crypto parses a field when it is first used, and fails with Python's own errors."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError("bad-signature-block", f"the {what} is damaged") from error
    except UnsupportedAlgorithm as error:
        raise _not_allowed() from error


def digest(name: str, data: bytes) -> bytes:
    hasher = hashes.Hash(_hash(name))
    hasher.update(data)
    return hasher.finalize()


def load_certificate(der: bytes) -> Certificate:
    with parsing("certificate"):
        certificate = x509.Certificate.load(der)
        if not certificate.native:  # which parses all of it
            raise ValueError
    return certificate


def public_key(certificate: Certificate) -> Any:
    with parsing("certificate"):
        return serialization.load_der_public_key(certificate.public_key.dump())


class Signature:
    """A signature block. Nothing in it may be believed until `verify` has returned."""

    def __init__(self, block: bytes) -> None:
        if not block:
            raise InputError("unsigned", "there is no signature")
        with parsing("signature block"):
            signed = cms.ContentInfo.load(block)["content"]
            (self._info,) = signed["signer_infos"]
            content = signed["encap_content_info"]
            self.content_type: str = content["content_type"].dotted
            self.content = bytes(content["content"]) if content["content"].contents else b""
            self.certificates = [
                load_certificate(choice.dump())
                for choice in signed["certificates"]
                if choice.name == "certificate"
            ]
            self._attributes = {}
            for attribute in self._info["signed_attrs"]:
                (self._attributes[attribute["type"].dotted],) = attribute["values"]
            if len(self._attributes) != len(self._info["signed_attrs"]):
                raise ValueError("an attribute comes twice")

    def octets(self, attribute: str) -> bytes | None:
        with parsing("signature block"):
            value = self._attributes.get(attribute)
            return None if value is None else bytes(core.OctetString.load(value.dump()))

    def names(self, certificate: Certificate) -> bool:
        """Say whether the pivSigner-DN attribute is this certificate's subject."""
        with parsing("signature block"):
            name = self._attributes.get(SIGNER_NAME)
            return name is not None and bool(x509.Name.load(name.dump()) == certificate.subject)

    def signer(self, candidates: list[Certificate]) -> Certificate:
        with parsing("signature block"):
            wanted = self._info["sid"].chosen
            for certificate in candidates:
                if self._info["sid"].name == "subject_key_identifier":
                    if certificate.key_identifier == wanted.native:
                        return certificate
                elif (certificate.issuer, certificate.serial_number) == (
                    wanted["issuer"],
                    wanted["serial_number"].native,
                ):
                    return certificate
        raise InputError(
            "unknown-signer", "the signature was made with another key than the card's certificate"
        )

    def verify(self, content: bytes, certificate: Certificate, *content_types: str) -> str:
        """Return the algorithm's name, if this certificate's key signed the content as one of these types."""
        with parsing("signature block"):
            hash_name = self._info["digest_algorithm"]["algorithm"].native
            if not self._attributes[_CONTENT_TYPE].dotted == self.content_type in content_types:
                raise InputError("bad-signature", "the signature is for another kind of object")
            if self.octets(_MESSAGE_DIGEST) != digest(hash_name, content):
                raise InputError(
                    "bad-signature", "the signature does not match: the content was changed after signing"
                )
            key = public_key(certificate)
            name, arguments = _scheme(self._info["signature_algorithm"], hash_name, key)
            try:
                # The attributes are signed as a SET, and stored under another tag (RFC 5652, 5.4).
                key.verify(
                    self._info["signature"].native,
                    b"\x31" + self._info["signed_attrs"].dump()[1:],
                    *arguments,
                )
            except InvalidSignature:
                raise InputError(
                    "bad-signature", "the signature does not match: it is damaged or forged"
                ) from None
        return f"{name}, {hash_name.upper()}"


@dataclass(frozen=True)
class Signer:
    """An RSA key signs by PKCS #1 v1.5, or by PSS if asked to."""

    key: PrivateKey
    certificate: Certificate
    pss: bool = False

    def sign(
        self,
        content: bytes,
        content_type: str,
        octets: dict[str, bytes] | None = None,
        *,
        certified: bool = False,
        attached: bool = False,
    ) -> bytes:
        """Return a signature block, with further attributes, the certificate and the content as asked."""
        is_rsa = isinstance(self.key, rsa.RSAPrivateKey)
        hash_name = "sha256" if is_rsa or self.key.key_size == 256 else "sha384"
        hashing = {"algorithm": hash_name}
        algorithm: dict[str, Any] = {"algorithm": hash_name + ("_rsa" if is_rsa else "_ecdsa")}
        if is_rsa and self.pss:
            mask = {"algorithm": "mgf1", "parameters": hashing}
            parameters = {"hash_algorithm": hashing, "mask_gen_algorithm": mask, "salt_length": 32}
            algorithm = {"algorithm": "rsassa_pss", "parameters": parameters}
        values = {_CONTENT_TYPE: content_type, _MESSAGE_DIGEST: digest(hash_name, content)}
        values[SIGNER_NAME] = self.certificate.subject
        values |= {oid: core.OctetString(value) for oid, value in (octets or {}).items()}
        attributes = cms.CMSAttributes([{"type": oid, "values": [value]} for oid, value in values.items()])
        _, arguments = _scheme(algos.SignedDigestAlgorithm(algorithm), hash_name, self.key.public_key())
        identity = {"issuer": self.certificate.issuer, "serial_number": self.certificate.serial_number}
        info = {
            "version": "v1",
            "sid": {"issuer_and_serial_number": identity},
            "digest_algorithm": hashing,
            "signed_attrs": attributes,
            "signature_algorithm": algorithm,
            "signature": self.key.sign(attributes.dump(), *arguments),
        }
        signed = {
            "version": "v3",
            "digest_algorithms": [hashing],
            "encap_content_info": {"content_type": content_type, "content": content if attached else None},
            "certificates": [self.certificate] if certified else None,
            "signer_infos": [info],
        }
        return bytes(cms.ContentInfo({"content_type": "signed_data", "content": signed}).dump())


def _scheme(algorithm: Any, hash_name: str, key: Any) -> tuple[str, tuple[Any, ...]]:
    """Return a scheme's name, and the arguments that `cryptography` takes for it."""
    kind = algorithm.signature_algo
    if kind == "ecdsa" and isinstance(key, ec.EllipticCurvePublicKey) and key.key_size >= _LEAST_CURVE_BITS:
        return "ECDSA", (ec.ECDSA(_hash(hash_name)),)
    if isinstance(key, rsa.RSAPublicKey) and key.key_size >= _LEAST_RSA_BITS:
        if kind == "rsassa_pkcs1v15":
            return "RSA PKCS #1 v1.5", (padding.PKCS1v15(), _hash(hash_name))
        if kind == "rsassa_pss":
            stated = algorithm["parameters"].native
            mask = padding.MGF1(_hash(stated["mask_gen_algorithm"]["parameters"]["algorithm"]))
            return "RSA-PSS", (
                padding.PSS(mask, stated["salt_length"]),
                _hash(stated["hash_algorithm"]["algorithm"]),
            )
    raise _not_allowed()


def _hash(name: str) -> hashes.HashAlgorithm:
    if name not in _HASHES:
        raise _not_allowed()
    return _HASHES[name]


def _not_allowed() -> InputError:
    return InputError(
        "weak-algorithm", "PIV needs SHA-256 or better, with RSA of 2048 bits or ECDSA of 256 or more"
    )
