"""The countries' signing authorities that the user trusts, and what they say of a signer (Doc 9303-12, D.1).

Nothing is fetched from a network.
"""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from asn1crypto import crl, x509

from sidkit_core import tlv
from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice

from ..files.disk import read_file
from ..holders import countries
from ..pki.algorithms import ICAO
from ..pki.certificates import (
    Certificate,
    check_dates,
    folded,
    load_certificate,
    moment,
    parsing,
    public_key,
    unarmoured,
)
from ..pki.signatures import Signature

TRUSTED, UNKNOWN, FORGED, REVOKED = "trusted", "unknown", "forged", "revoked"
WRONG_COUNTRY, WRONG_PURPOSE = "wrong-country", "wrong-purpose"
MASTER_LIST = "2.23.136.1.1.2"
MAX_FILE_BYTES = 16_000_000
SUFFIXES = (".cer", ".crt", ".der", ".pem", ".ml", ".mls", ".crl")

_SEQUENCE, _SET, _COUNTRY = 0x30, 0x31, "2.5.4.6"
# Signers of master lists and of deviation lists, and servers, have the same authority as a document's signer.
_OTHER_PURPOSES = {"2.23.136.1.1.3", "2.23.136.1.1.8", "2.23.136.1.1.10.1", "2.23.136.1.1.10.2"}
_OTHER_PURPOSES |= {"1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2"}
_UNDERSTOOD = {"key_usage", "extended_key_usage", "basic_constraints", "subject_alt_name", "2.23.136.1.1.6.2"}
# Issuers that are no ISO country, or whose documents another's authority signs (Doc 9303-3, 5).
_SIGNED_BY = {"UNO": "un zz", "UNA": "un zz", "UNK": "un zz", "EUE": "eu", "RKS": "ks xk", "UTO": "ut"}
_SIGNED_BY |= {"HKG": "hk cn", "MAC": "mo cn", "XOM": "xo", "XPO": "xp"}


class Refused(InputError):
    """The signer is not trusted. The code is what a report's `signer` says."""


class Authorities:
    """Every certificate is an anchor, whether it comes alone or in a master list."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._by_name: dict[object, list[Certificate]] = defaultdict(list)
        self._revocations: list[Any] = []
        for place in paths:
            for path in _files(place):
                try:
                    self.add(read_file(path, MAX_FILE_BYTES))
                except InputError as error:
                    named = error.message if str(path) in error.message else f"{path}: {error.message}"
                    raise InputError(error.code, named) from error

    @property
    def anchors(self) -> list[Certificate]:
        return [anchor for named in self._by_name.values() for anchor in named]

    def add(self, data: bytes) -> None:
        """Take certificates, revocation lists or a master list, in DER or PEM."""
        for der in unarmoured(data):
            if revocations := _as_revocations(der):
                self._revocations.append(revocations)
                continue
            for certificate in _certificates(der):
                with parsing("certificate"):
                    self._by_name[folded(certificate.subject)].append(certificate)

    def vouch(self, signer: Certificate, state: str, today: Date) -> tuple[Certificate, list[Notice]]:
        """Return the anchor of a signer for this issuing state's documents, or raise Refused."""
        with parsing("signer's certificate"):
            anchor = self._anchor_of(signer)
            _check_purpose(signer)
            for name in (signer.subject, anchor.subject):
                if state and _country(name) and _country(name) not in _signing_countries(state):
                    message = f"the signer is of {_country(name).upper()}, but the document of {state}"
                    raise Refused(WRONG_COUNTRY, message)
            notices = self._check_revocations(signer, today)
        try:
            check_dates(signer, today)
        except InputError as error:
            raise Refused(error.code.removeprefix("signer-"), error.message) from None
        return anchor, notices

    def _anchor_of(self, signer: Certificate) -> Certificate:
        for anchor in self._by_name.get(folded(signer.subject), []):
            if anchor.contents == signer.contents:  # an authority may hand out its signer's own certificate
                return anchor
        named = self._by_name.get(folded(signer.issuer), [])
        meant = [one for one in named if one.key_identifier == (signer.authority_key_identifier or b"")]
        for anchor in meant or named:
            usage = anchor.key_usage_value
            if (not usage or "key_cert_sign" in usage.native) and made_by(anchor, signer, "tbs_certificate"):
                return anchor
        if meant:
            raise Refused(FORGED, "the signer's certificate names a trusted authority, which did not sign it")
        raise Refused(UNKNOWN, "the signer leads to none of the trusted authorities")

    def _check_revocations(self, signer: Certificate, today: Date) -> list[Notice]:
        notices, issuer = [], folded(signer.issuer)
        for revocations in self._revocations:
            author, listed = folded(revocations.issuer), revocations["tbs_cert_list"]
            anchors = self._by_name.get(author, [])
            # An authority that changes its name links the new one to the old.
            if author != issuer and all(folded(anchor.issuer) != issuer for anchor in anchors):
                continue
            if not any(made_by(anchor, revocations, "tbs_cert_list") for anchor in anchors):
                message = "a revocation list was not used, since no trusted authority signed it"
                notices.append(Notice("revocations-unsigned", message))
                continue
            for entry in listed["revoked_certificates"] or []:
                if entry["user_certificate"].native == signer.serial_number:
                    day = entry["revocation_date"].native
                    raise Refused(REVOKED, f"the signer's certificate was revoked on {day:%Y-%m-%d}")
            if (due := listed["next_update"].native) and due < moment(today):
                message = f"the revocation list was due to be replaced on {due:%Y-%m-%d}; get a new one"
                notices.append(Notice("revocations-stale", message))
        return notices


def made_by(anchor: Certificate, signed: Any, part: str) -> bool:
    """Say whether an authority signed a certificate or a revocation list."""
    algorithm, body = signed["signature_algorithm"], signed[part]
    try:
        with parsing("certificate"):
            if algorithm.contents != body["signature"].contents or signed[2].contents[0]:  # unused bits
                return False
            ICAO.verify(public_key(anchor), algorithm, signed.signature, tlv.encode(_SEQUENCE, body.contents))
    except InputError:
        return False
    return True


def _files(place: Path) -> list[Path]:
    if not os.path.isdir(place):
        return [place]
    paths = sorted(path for path in place.glob("[!.]*") if path.suffix.lower() in SUFFIXES)
    if not paths:
        raise InputError("no-anchors", f"{place} has no file named " + ", ".join("*" + s for s in SUFFIXES))
    return paths


def _as_revocations(der: bytes) -> Any:
    try:
        with parsing("revocation list"):
            revocations = crl.CertificateList.load(der)
            return revocations if revocations.native else None
    except InputError:
        return None


def _certificates(der: bytes) -> list[Certificate]:
    try:
        return [load_certificate(der)]
    except InputError:
        try:
            signature = Signature(der)
        except InputError:
            message = "this is not a whole certificate, master list or revocation list, in DER or PEM"
            raise InputError("bad-certificate", message) from None
    try:
        signature.verify(signature.content, signature.signer(signature.certificates), MASTER_LIST)
        listed = tlv.read(tlv.find(signature.content, _SEQUENCE, _SET))
        with parsing("master list"):  # of its hundreds, only those that are needed are parsed whole
            return [x509.Certificate.load(tlv.encode(tag, value)) for tag, value in listed]
    except InputError as error:
        raise InputError("bad-master-list", f"this is not a valid master list ({error.message})") from error


def _check_purpose(signer: Certificate) -> None:
    usage, purposes = signer.key_usage_value, signer.extended_key_usage_value or []
    if (
        (usage and "digital_signature" not in usage.native)
        or any(purpose.dotted in _OTHER_PURPOSES for purpose in purposes)
        or signer.critical_extensions - _UNDERSTOOD
    ):
        raise Refused(WRONG_PURPOSE, "the signer's certificate is not one for signing documents")


def _country(name: Any) -> str:
    return dict(folded(name)).get(_COUNTRY, "")


def _signing_countries(state: str) -> list[str]:
    country = countries.of_code(state)
    return _SIGNED_BY.get(state, country.alpha_2.lower() if country else "").split()
