import datetime
import shutil
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from sidkit_host.cards import keys
from sidkit_host.cards.state import open_store, reserved
from support.cards import HOLDER_AGAIN, ISSUER_KEY, STRANGER, card_of, terminal
from support.portable import refused

VERSION_1 = Path(__file__).parent / "fixtures" / "card-state-1.json"  # a specimen's finger, after one failure


@pytest.fixture
def state(tmp_path):
    return Path(shutil.copy(VERSION_1, tmp_path))


def test_version_1_is_read_and_each_try_outlasts_the_process(state):
    assert terminal(card_of(open_store(state))).verify(STRANGER).tries_left == 3
    assert terminal(card_of(open_store(state))).tries_left() == 3
    assert terminal(card_of(open_store(state))).verify(HOLDER_AGAIN).matched
    assert state.stat().st_mode & 0o077 == 0
    assert list(state.parent.iterdir()) == [state]


def test_a_state_that_cannot_be_written_stops_the_comparison(state):
    reader = terminal(card_of(open_store(state)))
    shutil.rmtree(state.parent)
    with refused("card-memory-failure"):
        reader.verify(HOLDER_AGAIN)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda text: text[:200], "damaged-state"),
        (lambda text: "", "damaged-state"),
        (lambda text: "[1]", "damaged-state"),
        (lambda text: text.replace('"tries": 4', '"tries": 5'), "damaged-state"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "unknown-version"),
    ],
)
def test_a_damaged_state_is_refused_and_left_alone(state, change, code):
    text = change(state.read_text())
    state.write_text(text)
    with refused(code):
        open_store(state)
    assert state.read_text() == text


def test_one_state_is_one_card(state):
    with reserved(state), refused("card-busy"), reserved(state):
        pass
    with reserved(state):
        assert terminal(card_of(open_store(state))).tries_left() == 4


def test_key_files_as_people_keep_them(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Specimen")
    day = datetime.datetime(2024, 1, 1)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day).sign(
        key, hashes.SHA256()
    )
    path, forms = tmp_path / "key", []
    for encoding in (serialization.Encoding.DER, serialization.Encoding.PEM):
        forms += [certificate.public_bytes(encoding)]
        forms += [key.public_key().public_bytes(encoding, serialization.PublicFormat.SubjectPublicKeyInfo)]
    for data in [*forms, forms[-1].decode().replace("\n", " \r\n").encode("utf-16")]:
        path.write_bytes(data)
        assert keys.read_signer(path) == key.public_key()
    with refused("bad-key"):
        keys.read_issuer_key(path)
    path.write_text(ISSUER_KEY.hex(" ").upper() + "\r\n", encoding="utf-8-sig")
    assert keys.read_issuer_key(path) == ISSUER_KEY
    with refused("bad-key"):
        keys.read_signer(path)
