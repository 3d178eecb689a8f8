"""Security objects, and the certificates, master lists and revocation lists that they are judged by.

A signature would stop every change at the door, so some targets sign their input first.
"""

import json

from asn1crypto import pem
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from sidkit_core import tlv
from sidkit_core.chip.files import FACE, SECURITY_OBJECT
from sidkit_host.chip import checks
from sidkit_host.pki import hash_list
from sidkit_host.pki.certificates import load_certificate
from sidkit_tools.cli.commands.chip import describe
from support.chips import TODAY, master_list, revocations, specimen, trusting

MADE, PSS = specimen(), specimen(quirks=("pss",))
ANCHOR, SIGNER = MADE.issuer.certificate, MADE.signer.certificate
HELD = {file: data for file, data in MADE.files.items() if file is not FACE}
CONTENT = checks.security_object(HELD[SECURITY_OBJECT]).content
REVOKED = revocations(SIGNER.serial_number)


def judge(trusted, block=None):
    held = HELD | ({SECURITY_OBJECT: tlv.encode(SECURITY_OBJECT.tag, block)} if block else {})
    report = checks.Report(held, trusted, TODAY)
    json.dumps(describe.fields(report, None))
    return report


def signed(body):
    signature = MADE.issuer._key.sign(body, ec.ECDSA(hashes.SHA256()))
    return tlv.encode(0x30, body, ANCHOR["signature_algorithm"].dump(), tlv.encode(0x03, b"\0", signature))


def block(content, signer=MADE.signer):
    return signer.sign(content, hash_list.CONTENT_TYPES[1], certified=True, attached=True)


def trust_file(data):
    trusted = trusting()
    trusted.add(data)
    judge(trusted)


def listed_anchor(data):
    trust_file(master_list(data))


def signed_revocations(data):
    trusted = trusting(ANCHOR)
    trusted.add(signed(data))
    judge(trusted)


def signed_certificate(data):
    judge(trusting(ANCHOR))._check_signer(load_certificate(signed(data)))


def signed_hashes(data):
    judge(trusting(ANCHOR), block(data))


def security_object(data):
    """Whatever is changed, what is believed was signed."""
    report = judge(trusting(ANCHOR, PSS.issuer.certificate), data or b"?")
    if (report.signature, report.signer) == ("good", "trusted"):
        assert checks.security_object(report.held[SECURITY_OBJECT]).content == CONTENT


TARGETS = {
    trust_file: [
        ANCHOR.dump(),
        master_list(ANCHOR.dump()),
        pem.armor("CERTIFICATE", ANCHOR.dump()) + pem.armor("X509 CRL", REVOKED.dump()),
    ],
    listed_anchor: [ANCHOR.dump(), SIGNER.dump()],
    signed_revocations: [REVOKED["tbs_cert_list"].dump()],
    signed_certificate: [SIGNER["tbs_certificate"].dump()],
    signed_hashes: [CONTENT],
    security_object: [block(CONTENT), block(CONTENT, PSS.signer)],
}
