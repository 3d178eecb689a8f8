"""The countries' signing authorities that the user trusts, and what they say of a signer (Doc 9303-12, D.1).

Nothing is fetched from a network.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sidkit_core import tlv
from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice
from sidkit_core.mrz.zone import Zone

from ..files.disk import read_file
from ..holders import countries
from ..pki import hash_list
from ..pki.algorithms import ICAO
from ..pki.certificates import Certificate, check_dates, folded, moment, parsing, public_key
from . import trust_files
from .trust_files import RevocationList

TRUSTED, UNKNOWN, FORGED, REVOKED = "trusted", "unknown", "forged", "revoked"
WRONG_COUNTRY, WRONG_PURPOSE = "wrong-country", "wrong-purpose"

_SEQUENCE, _COUNTRY, _DOCUMENT_TYPES = 0x30, "2.5.4.6", "2.23.136.1.1.6.2"
# ICAO's and PKIX's. The same authority certifies servers, and signers of lists, visas and health records.
_OTHER_PURPOSES = ("2.23.136.1.1.", "1.3.6.1.5.5.7.3.")
_UNDERSTOOD = {"key_usage", "extended_key_usage", "basic_constraints", "subject_alt_name", _DOCUMENT_TYPES}
# Issuers that are no ISO country, or whose documents another's authority signs (Doc 9303-3, 5).
_SIGNED_BY = {"UNO": "un zz", "UNA": "un zz", "UNK": "un zz", "EUE": "eu", "RKS": "ks xk", "UTO": "ut"}
_SIGNED_BY |= {"HKG": "hk cn", "MAC": "mo cn", "XOM": "xo", "XPO": "xp"}


class Refused(InputError):
    """The signer is not trusted. The code is what a report's `signer` says."""


class Authorities:
    """Every certificate is an anchor, whether it comes alone or in a master list."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._by_name: dict[object, list[Certificate]] = defaultdict(list)
        self._revocations: list[RevocationList] = []
        for place in paths:
            for path in trust_files.paths_in(place):
                try:
                    self.add(read_file(path, trust_files.MAX_FILE_BYTES))
                except InputError as error:
                    named = error.message if str(path) in error.message else f"{path}: {error.message}"
                    raise InputError(error.code, named) from error

    @property
    def anchors(self) -> list[Certificate]:
        return [anchor for named in self._by_name.values() for anchor in named]

    def add(self, data: bytes) -> None:
        """Take certificates, revocation lists or a master list, in DER or PEM."""
        certificates, revocations = trust_files.decode(data)
        self._revocations += revocations
        with parsing("certificate"):
            for certificate in certificates:
                self._by_name[folded(certificate.subject)].append(certificate)

    def vouch(self, signer: Certificate, zone: Zone | None, today: Date) -> tuple[Certificate, list[Notice]]:
        """Return the anchor of the signer of this document, or raise Refused."""
        state = zone.issuing_state if zone else ""
        with parsing("signer's certificate"):
            anchor = self._anchor_of(signer)
            _check_purpose(signer)
            for name in (signer.subject, anchor.subject):
                if state and _country(name) and _country(name) not in _signing_countries(state):
                    message = f"the signer is of {_country(name).upper()}, but the document of {state}"
                    raise Refused(WRONG_COUNTRY, message)
            notices = self._check_revocations(signer, today) + (_other_types(signer, zone) if zone else [])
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
        if any(map(_can_be_checked, meant)):
            raise Refused(FORGED, "the signer's certificate names a trusted authority, which did not sign it")
        raise Refused(UNKNOWN, "the signer leads to none of the trusted authorities")

    def _check_revocations(self, signer: Certificate, today: Date) -> list[Notice]:
        notices, issuer = [], folded(signer.issuer)
        for revocations in self._revocations:
            author, listed = folded(revocations.issuer), revocations["tbs_cert_list"]
            anchors = self._by_name.get(author, [])
            day = _revoked_on(listed, signer)
            if issuer not in self._names_of(revocations):
                if day and _country(revocations.issuer) == _country(signer.issuer):
                    message = "another authority of the country has revoked the signer's serial number"
                    cure = "if it is the same one under a new name, trust its link certificate too"
                    notices.append(Notice("revocations-unlinked", f"{message}; {cure}"))
                continue
            if not any(made_by(anchor, revocations, "tbs_cert_list") for anchor in anchors):
                message = "a revocation list was not used, since no trusted authority signed it"
                notices.append(Notice("revocations-unsigned", message))
                continue
            if day:
                raise Refused(REVOKED, f"the signer's certificate was revoked on {day}")
            if (due := listed["next_update"].native) and due < moment(today):
                message = f"the revocation list was due to be replaced on {due:%Y-%m-%d}; get a new one"
                notices.append(Notice("revocations-stale", message))
        return notices

    def _names_of(self, revocations: RevocationList) -> list[object]:
        """An authority that changes its name links each new one to the last, or lists the old ones."""
        names: list[object] = [folded(revocations.issuer)]
        others = revocations.issuer_alt_name_value or []
        names += [folded(other.chosen) for other in others if other.name == "directory_name"]
        for name in names:  # which grows
            names += {folded(anchor.issuer) for anchor in self._by_name.get(name, [])} - set(names)
        return names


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


def _can_be_checked(anchor: Certificate) -> bool:
    """A signature by a key that is too weak, or of an unknown kind, proves no forgery."""
    try:
        return ICAO.allows(public_key(anchor))
    except InputError:
        return False


def _revoked_on(listed: Any, signer: Certificate) -> str | None:
    for entry in listed["revoked_certificates"] or []:
        if entry["user_certificate"].native == signer.serial_number:
            return f"{entry['revocation_date'].native:%Y-%m-%d}"
    return None


def _check_purpose(signer: Certificate) -> None:
    usage = signer.key_usage_value
    purposes = {purpose.dotted for purpose in signer.extended_key_usage_value or []}
    if (
        (usage and "digital_signature" not in usage.native)
        or any(purpose.startswith(_OTHER_PURPOSES) for purpose in purposes - set(hash_list.CONTENT_TYPES))
        or signer.critical_extensions - _UNDERSTOOD
    ):
        raise Refused(WRONG_PURPOSE, "the signer's certificate is not one for signing documents")


def _other_types(signer: Certificate, zone: Zone) -> list[Notice]:
    """Doc 9303-12, 7.1.1.6. Issuers wrap the list in different ways, so only its codes are picked out."""
    for extension in signer["tbs_certificate"]["extensions"] or []:
        if extension["extn_id"].dotted == _DOCUMENT_TYPES:
            codes = tuple(re.findall(rb"\x13[\1\2]([A-Z][A-Z0-9]?)", extension["extn_value"].contents))
            if codes and not zone.document_code.encode().startswith(codes):
                message = "the signer's certificate is for other types of document than this one"
                return [Notice("signer-other-types", message)]
    return []


def _country(name: Any) -> str:
    return dict(folded(name)).get(_COUNTRY, "")


def _signing_countries(state: str) -> list[str]:
    country = countries.of_code(state)
    return _SIGNED_BY.get(state, country.alpha_2.lower() if country else "").split()
