import asyncio
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from hypothesis import given, settings
from hypothesis import strategies as st

from sidkit_core import tlv
from sidkit_core.errors import InputError
from sidkit_core.records import cbeff, image_record
from sidkit_host.piv import checks, objects, security_object, signatures, signing, specimen
from sidkit_host.piv.objects import CHUID, DISCOVERY, FINGERPRINTS, IRIS, PRINTED, SECURITY_OBJECT
from sidkit_host.piv.specimen import SpecimenIssuer
from sidkit_host.piv.trust import Trust
from sidkit_host.pki.certificates import load_certificate
from support import specimens
from support.needs import program
from support.records import null_iris
from support.specimens import TODAY

START, EXPIRY = (2026, 1, 1), (2030, 12, 31)
FINGERS = [specimens.template(1), specimens.template(1, position=7)]
ISSUER = SpecimenIssuer(START, EXPIRY)
CARD, _ = ISSUER.card(FINGERS)
NUMBERS = objects.decode_chuid(CARD[CHUID])
RECORD = specimen.fingerprint_record(FINGERS)

GSA = {
    "01_Golden_PIV": [],
    "04_Tampered_CHUID": [
        "chuid bad-signature", "fingerprints fascn-mismatch", "face fascn-mismatch", "chuid hash-mismatch",
    ],
    "07_Tampered_Fingerprints": ["fingerprints bad-signature", "fingerprints hash-mismatch"],
    "08_Tampered_Security_Object": ["security_object bad-signature"],
    "09_Expired_CHUID_Signer": ["chuid signer-expired", "security_object unknown-signer"],
    "18_Fingerprints_FASCN_mismatch": ["fingerprints fascn-mismatch"],
    "46_Golden_FIPS_201-2_PIV": [],
    "51_FIPS_201-2_Fingerprint_CBEFF_Expired": ["fingerprints record-expired"],
}  # fmt: skip


def trusting(issuer):
    return Trust.of([load_certificate(issuer.root.public_bytes(serialization.Encoding.DER))])


def failures(held, trust=None, today=TODAY):
    examination = checks.examine(held, trust or trusting(ISSUER), today)
    assert examination.verdict == (checks.INVALID if examination.failures else checks.VALID)
    return [f"{check.kind.name} {check.code}" for check in examination.failures]


def reissued(kind, data):
    """Return the card with another object, which its security object vouches for."""
    held = {CHUID: CARD[CHUID], FINGERPRINTS: CARD[FINGERPRINTS], kind: data}
    return held | {SECURITY_OBJECT: security_object.make(held, ISSUER.signer)}


def signed(signer=ISSUER.signer, chuid=NUMBERS, record=RECORD, created=START):
    return reissued(FINGERPRINTS, signing.sign_biometric(record, chuid, signer, created))


@pytest.mark.parametrize("name", GSA)
def test_gsas_cards_fail_for_the_right_reasons(data, name):
    folder = data / "records/piv"
    assert failures(objects.read_folder(folder / name), Trust.read(folder / "ca")) == GSA[name]


def test_gsas_golden_card_needs_its_own_authority(data):
    folder = data / "records/piv"
    held = objects.read_folder(folder / "01_Golden_PIV")
    for other in (
        "PIV-I_Root_CA_-_gold_gen3.crt",
        "PIV_Signing_CA_-_gold_gen3.crt",
    ):  # the second has the same name
        assert failures(held, Trust.read(folder / "ca" / other)) == ["chuid untrusted-signer"]
    assert failures(held, Trust.read(folder / "ca/PIV_Signing_CA_-_gold_gen1-2.crt")) == []
    absent = [
        check.message for check in checks.examine(held, None, TODAY).checks if check.code == "not-at-hand"
    ]
    assert absent == ["listed, but not at hand: 3001 (printed information)"]


@pytest.mark.parametrize("algorithm", ["ecdsa", "rsa", "rsa-pss", "ecdsa-384"])
def test_what_we_sign_passes_openssl_and_our_own_check(algorithm, tmp_path):
    issuer = SpecimenIssuer(START, EXPIRY, algorithm.removesuffix("-384"))
    if algorithm == "ecdsa-384":
        issuer.signer = issuer.new_signer(ec.generate_private_key(ec.SECP384R1()))
    held, others = issuer.card(FINGERS)
    assert failures(held, trusting(issuer)) == []
    (tmp_path / "root").write_bytes(others[specimen.ROOT])
    (tmp_path / "signer").write_bytes(issuer.signer.certificate.dump())

    def openssl(block, content=None):
        (tmp_path / "block").write_bytes(block)
        (tmp_path / "content").write_bytes(content or b"")
        options = (
            "-inform DER -in block -binary -certfile signer.pem -CAfile root -purpose any -attime 1780000000"
        )
        command = [
            program("openssl"),
            "cms",
            "-verify",
            *options.split(),
            *["-content", "content"] * bool(content),
        ]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode

    subprocess.run(
        [program("openssl"), "x509", "-inform", "DER", "-in", "signer", "-out", "signer.pem"],
        cwd=tmp_path,
        check=True,
    )
    structure = bytes(tlv.find(held[FINGERPRINTS], objects.BIOMETRIC))
    end = len(structure) - int.from_bytes(structure[6:8])
    chuid = objects.decode_chuid(held[CHUID])
    assert openssl(structure[end:], structure[:end]) == 0
    assert openssl(structure[end:], structure[: end - 1] + b"\1") != 0
    assert openssl(chuid.signature, chuid.signed_bytes) == 0
    assert openssl(bytes(tlv.find(held[SECURITY_OBJECT], objects.SIGNED_HASHES))) == 0


@pytest.mark.parametrize(
    ("key", "options", "name"),
    [
        ("ec -pkeyopt ec_paramgen_curve:P-384", "-md sha384 -keyid", "ECDSA, SHA384"),
        ("rsa:2048", "-md sha256 -keyopt rsa_padding_mode:pss", "RSA-PSS, SHA256"),
    ],
)
def test_what_openssl_signs_passes_ours(key, options, name, tmp_path):
    (tmp_path / "content").write_bytes(RECORD)
    kind = f"-econtent_type {signatures.BIOMETRIC_CONTENT}"
    for command in (
        f"req -x509 -newkey {key} -nodes -keyout key -out signer -subj /CN=specimen",
        f"cms -sign -binary -in content -signer signer -inkey key {options} {kind} -outform DER -out block",
    ):
        subprocess.run([program("openssl"), *command.split()], cwd=tmp_path, check=True, capture_output=True)
    signature = signatures.Signature((tmp_path / "block").read_bytes())
    signer = signature.signer(signature.certificates)
    assert signature.verify(RECORD, signer, signatures.BIOMETRIC_CONTENT) == name
    for content, kind in ((RECORD + b"x", signatures.BIOMETRIC_CONTENT), (RECORD, signatures.CHUID_CONTENT)):
        with pytest.raises(InputError, match="signature"):
            signature.verify(content, signer, kind)


def test_without_anchors_nothing_is_valid():
    assert checks.examine(CARD, None, TODAY).verdict == checks.NOT_CHECKED
    assert failures(CARD, Trust([], [])) == ["chuid untrusted-signer"]


def test_an_authority_of_the_same_name_is_not_trusted():
    assert failures(CARD, trusting(SpecimenIssuer(START, EXPIRY))) == ["chuid untrusted-signer"]


def test_a_second_signer_brings_its_certificate_and_is_judged_too():
    key = ec.generate_private_key(ec.SECP256R1())
    assert failures(signed(ISSUER.new_signer(key))) == []
    assert failures(signed(SpecimenIssuer(START, EXPIRY).signer)) == ["fingerprints untrusted-signer"]
    holders_own = ISSUER.new_signer(key, purpose="1.3.6.1.5.5.7.3.2")
    assert failures(signed(holders_own)) == ["fingerprints not-a-content-signer"]


def test_a_weak_key_does_not_sign():
    with pytest.raises(InputError, match="2048"):
        signed(ISSUER.new_signer(rsa.generate_private_key(65537, 1024)))


def test_fingerprints_are_bound_to_their_card():
    assert failures(signed(chuid=replace(NUMBERS, uuid=bytes(16)))) == ["fingerprints uuid-mismatch"]
    assert failures(signed(chuid=replace(NUMBERS, fascn=bytes(25)))) == ["fingerprints fascn-mismatch"]
    another = ISSUER.card(FINGERS)[0][FINGERPRINTS]
    assert failures(CARD | {FINGERPRINTS: another}) == [
        "fingerprints fascn-mismatch",
        "fingerprints hash-mismatch",
    ]


def test_the_first_and_the_last_day_count():
    assert failures(CARD, today=START) == failures(CARD, today=EXPIRY) == []
    expired = ["chuid signer-expired", "chuid card-expired", "fingerprints record-expired"]
    assert failures(CARD, today=(2031, 1, 1)) == expired
    assert failures(signed(created=(2026, 6, 2))) == ["fingerprints record-not-yet-valid"]


def test_objects_are_present_signed_and_of_their_kind():
    iris = image_record.encode(null_iris())
    assert failures(reissued(IRIS, signing.sign_biometric(iris, NUMBERS, ISSUER.signer, START))) == []
    assert failures(signed(record=iris)) == ["fingerprints wrong-record"]
    unsigned = cbeff.encode(objects.decode_biometric(CARD[FINGERPRINTS]).replace(signature=b""))
    assert failures(reissued(FINGERPRINTS, objects.encode((objects.BIOMETRIC, unsigned)))) == [
        "fingerprints unsigned"
    ]
    assert failures({CHUID: CARD[CHUID]}) == ["fingerprints missing-object", "security_object missing-object"]
    assert failures(CARD | {DISCOVERY: CARD[DISCOVERY][:-1] + b"\x20"}) == ["discovery hash-mismatch"]
    assert failures(CARD | {PRINTED: b"\1\1X"}) == ["printed unsigned"]


def test_another_cards_printed_name_is_warned_of():
    """No signature covers the map of containers, so it can be made to hide the hashes that would fail."""
    theirs = {CHUID: ISSUER.card(FINGERS)[0][CHUID], PRINTED: b"\1\1X"}
    fields = tlv.fields(security_object.make(theirs, ISSUER.signer))
    hidden = objects.encode(
        (objects.CONTAINER_MAP, bytes.fromhex("016060 023001")),
        (objects.SIGNED_HASHES, fields[objects.SIGNED_HASHES]),
    )
    spliced = checks.examine(
        CARD | {SECURITY_OBJECT: hidden, PRINTED: theirs[PRINTED]}, trusting(ISSUER), TODAY
    )
    assert (PRINTED, checks.WARNING, "unbound") in [check[:3] for check in spliced.checks]
    assert failures(reissued(PRINTED, theirs[PRINTED])) == []
    checked = checks.examine(CARD | {SECURITY_OBJECT: hidden}, trusting(ISSUER), TODAY).checks
    assert [(check.kind.name, check.code) for check in checked if check.result != checks.PASSED] == [
        ("discovery", "not-listed"),
        ("bit_group", "not-listed"),
        ("security_object", "unbound"),
        ("security_object", "not-at-hand"),
    ]


def test_a_security_object_need_list_only_the_unsigned_objects():
    printed = {PRINTED: b"\1\1X"}
    assert failures(CARD | printed | {SECURITY_OBJECT: security_object.make(printed, ISSUER.signer)}) == []


def test_a_card_is_checked_from_inside_an_event_loop():
    async def handler():
        return failures(CARD)

    with ThreadPoolExecutor(1) as thread:  # this one may have a browser's loop already
        assert thread.submit(asyncio.run, handler()).result() == []


def test_a_damaged_certificate_fails_cleanly():
    data = bytearray(CARD[CHUID])
    data[data.index(ISSUER.signer.certificate.public_key.dump()) + 4] ^= 2
    assert failures(CARD | {CHUID: bytes(data)})[0] == "chuid bad-signature-block"


def test_a_trusted_certificate_whose_name_cannot_be_compared_is_refused(tmp_path):
    certificate = ISSUER.signer.certificate
    name = certificate.issuer.native["common_name"].encode()
    unassigned = "\u0378".encode()
    (tmp_path / "odd.der").write_bytes(certificate.dump().replace(name, unassigned + name[2:], 1))
    with pytest.raises(InputError, match="certificate"):
        Trust.read(tmp_path / "odd.der")


@settings(max_examples=150)
@given(st.sampled_from([CHUID, FINGERPRINTS, SECURITY_OBJECT]), st.integers(0, 2000), st.integers(1, 255))
def test_no_changed_byte_of_the_chuid_or_the_fingerprints_is_valid(kind, offset, change):
    data = bytearray(CARD[kind])
    data[offset % len(data)] ^= change
    try:
        verdict = checks.examine(CARD | {kind: bytes(data)}, trusting(ISSUER), TODAY).verdict
    except InputError as error:
        verdict = error.code
    # Nothing signs the security object's own wrapping.
    assert verdict in (checks.INVALID, "bad-chuid") or (kind, verdict) == (SECURITY_OBJECT, checks.VALID)
