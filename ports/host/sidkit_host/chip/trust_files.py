"""The files in which authorities are published: certificates, master lists and revocation lists."""

import os
from pathlib import Path
from typing import Any

from asn1crypto import crl, x509

from sidkit_core import tlv
from sidkit_core.errors import InputError

from ..pki.certificates import Certificate, load_certificate, parsing, unarmoured
from ..pki.signatures import Signature

MASTER_LIST = "2.23.136.1.1.2"
MAX_FILE_BYTES = 16_000_000
SUFFIXES = (".cer", ".crt", ".der", ".pem", ".ml", ".mls", ".crl")

RevocationList = Any  # asn1crypto's, which has no types

_SEQUENCE, _SET = 0x30, 0x31


def paths_in(place: Path) -> list[Path]:
    if not os.path.isdir(place):
        return [place]
    paths = sorted(path for path in place.glob("[!.]*") if path.suffix.lower() in SUFFIXES)
    if not paths:
        raise InputError("no-anchors", f"{place} has no file named " + ", ".join("*" + s for s in SUFFIXES))
    return paths


def decode(data: bytes) -> tuple[list[Certificate], list[RevocationList]]:
    """Return what one file holds, in DER or PEM."""
    certificates, lists = [], []
    for der in unarmoured(data):
        if revocations := _as_revocations(der):
            lists.append(revocations)
        else:
            certificates += _certificates(der)
    return certificates, lists


def _as_revocations(der: bytes) -> RevocationList:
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
