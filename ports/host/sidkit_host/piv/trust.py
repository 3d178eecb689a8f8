"""Certificates, and their path to the anchors that the user gave. Nothing is fetched from a network."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathBuildingError, ValidationError

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError

from ..pki.certificates import Certificate, check_dates, moment, parsing, read_certificates

CONTENT_SIGNING = "2.16.840.1.101.3.6.7", "2.16.840.1.101.3.8.7"  # of PIV, and of PIV-I

_MOST_LINKS = 6  # each may name every other as its issuer, and every order of them is then tried
_SUFFIXES = (".crt", ".cer", ".pem", ".der")


@dataclass(frozen=True)
class Trust:
    """A certificate whose issuer is not among the others is an anchor. The rest only link to one."""

    anchors: list[Certificate]
    intermediates: list[Certificate]

    @classmethod
    def of(cls, certificates: list[Certificate]) -> "Trust":
        def is_anchor(one: Certificate) -> bool:
            return bool(one.self_issued) or all(other.subject != one.issuer for other in certificates)

        with parsing("certificate"):  # a name is decoded only when it is compared
            return cls(
                [one for one in certificates if is_anchor(one)],
                [one for one in certificates if not is_anchor(one)],
            )

    @classmethod
    def read(cls, place: Path) -> "Trust":
        """Read a file of certificates, or a folder of such files."""
        paths = [place]
        if os.path.isdir(place):
            paths = sorted(p for p in place.glob("[!.]*") if p.suffix.lower() in _SUFFIXES)
        if not paths:
            raise InputError(
                "no-anchors", f"{place} has no certificate named " + ", ".join("*" + s for s in _SUFFIXES)
            )
        return cls.of([certificate for path in paths for certificate in read_certificates(path)])

    def anchor_of(self, certificate: Certificate, today: Date, links: list[Certificate]) -> Certificate:
        """Return the anchor that a signer's certificate leads to. `links` came with it, untrusted."""
        if len(links) > _MOST_LINKS:
            raise InputError("too-large", f"the signature holds more than {_MOST_LINKS} certificates")
        context = ValidationContext(
            self.anchors, other_certs=self.intermediates, moment=moment(today), allow_fetching=False
        )
        validator: Any = CertificateValidator(certificate, links, context)
        try:
            # On a thread of its own, since the caller's may be running an event loop already.
            with parsing("certificate"), ThreadPoolExecutor(1) as thread:
                path = thread.submit(asyncio.run, validator.async_validate_usage({"digital_signature"}))
                return path.result().first
        except PathBuildingError:
            raise InputError(
                "untrusted-signer", "the signer's certificate leads to none of the trust anchors"
            ) from None
        except ValidationError as error:
            raise InputError(
                "untrusted-signer", f"the signer's certificate is not accepted: {error}"
            ) from None


def check_signer(certificate: Certificate, today: Date) -> None:
    """Raise unless a certificate is in force and for signing cards: a holder's own has the same root."""
    check_dates(certificate, today)
    with parsing("certificate"):
        if not any(
            purpose.dotted in CONTENT_SIGNING for purpose in certificate.extended_key_usage_value or []
        ):
            raise InputError(
                "not-a-content-signer", "the signer's certificate is not one for signing PIV content"
            )
