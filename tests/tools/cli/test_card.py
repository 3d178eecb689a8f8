"""`card serve`, `info`, `enrol`, `verify` and `unblock`, as a user runs them."""

import json
import socket

import pytest

from sidkit_core.records import minutiae_record
from support import pcsc
from support.cards import HOLDER, HOLDER_AGAIN, STRANGER


@pytest.fixture(scope="module")
def stack():
    with pcsc.stack() as running:
        yield running


@pytest.fixture
def nowhere():
    """An address of ours at which nothing listens."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{bound.getsockname()[1]}"


def test_a_cards_life(stack, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, view in (("holder", HOLDER), ("again", HOLDER_AGAIN), ("stranger", STRANGER)):
        (tmp_path / name).write_bytes(
            minutiae_record.encode(minutiae_record.MinutiaeRecord([view], 500, 500))
        )
    signer, issuer = ("--signer", "card.json.pem"), ("--issuer-key", "card.json.issuer")

    def card(*arguments):
        done = stack.sidkit("card", *arguments)
        return done.returncode, (done.stdout or done.stderr).strip()

    with stack.card("--state", "card.json", "--tries", 1, "--suite", "cs7", "--protocol", "t0") as process:
        assert card("enrol", "holder", *signer)[0] == 3
        assert card("enrol", "holder", *signer, *issuer) == (0, "Enrolled")
        assert "--signer" in card("verify", "again")[1]
        assert card("verify", "stranger", *signer) == (1, "No match; tries left: 0")
        process.kill()
    with stack.card("--state", "card.json", "--application", "iso24787", "--application", "minex"):
        offered = json.loads(card("info", "--json")[1])
        test, ours = offered["applications"]
        assert (offered["protocol"], test["application"], test["matcher_id"]) == ("T=1", "minex", "01030001")
        assert (ours["state"], ours["tries_left"], ours["secure_messaging"]) == ("blocked", 0, "cs7")
        assert "right-index; 12 to 60 compact minutiae; order none; on-card at FMR grade 1" in " ".join(
            card("info")[1].split()
        )
        assert card("unblock", *signer, *issuer) == (0, "Unblocked")
        assert card("verify", "again", *signer, "--json") == (
            0,
            '{"finger_matched": true, "tries_left": null}',
        )
    assert (tmp_path / "card.json.issuer").stat().st_mode & 0o077 == 0


def test_no_virtual_reader(sidkit, nowhere):
    done = sidkit("card", "serve", "--application", "minex", "--vpcd", nowhere)
    assert (done.exit_code, "start pcscd" in done.stderr) == (3, True)


def test_the_rules_of_a_card_cannot_be_loosened_later(sidkit, nowhere, tmp_path):
    serve = ("card", "serve", "--vpcd", nowhere, "--state", tmp_path / "card.json")
    assert sidkit(*serve, "--tries", 3).exit_code == 3
    key = (tmp_path / "card.json.issuer").read_text()
    assert sidkit(*serve, "--tries", 3).exit_code == 3
    done = sidkit(*serve, "--trusted-environment")
    assert (done.exit_code, "were fixed" in done.stderr) == (2, True)
    assert (tmp_path / "card.json.issuer").read_text() == key


@pytest.mark.parametrize(
    "arguments",
    [
        ("--grade", 3),
        ("--grade", 0),
        ("--application", "minex", "--tries", 3),
        ("--max", 20),
        ("--vpcd", "35963"),
    ],
)
def test_wrong_usage(sidkit, nowhere, arguments):
    assert sidkit("card", "serve", "--vpcd", nowhere, *arguments).exit_code == 2
