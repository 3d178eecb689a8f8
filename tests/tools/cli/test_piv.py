"""The `piv` commands: with a card in memory, and then through pcscd."""

import json
import os
import pty
import shutil
import subprocess
import sys
import termios
import time
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives import serialization

from sidkit_core.card.dispatcher import Card
from sidkit_core.card.store import Store
from sidkit_core.card.transport import Chaining, Wire
from sidkit_core.records import image_record, minutiae_record
from sidkit_core.records.minutiae_record import MinutiaeRecord
from sidkit_host import cards
from sidkit_host.piv import application, objects
from sidkit_host.piv.specimen import SpecimenIssuer
from sidkit_tools.simulators.sensors import SfmSensor
from support import pcsc, specimens
from support.needs import program
from support.records import null_iris

TODAY = "--today", "2026-06-01"
PIN = "123456\n"


def record(person, impression, position=2, count=44):
    return minutiae_record.encode(
        MinutiaeRecord([specimens.template(person, impression, position, count)], 500, 500)
    )


@pytest.fixture
def make(sidkit, tmp_path, monkeypatch):
    """Work in a folder with some fingers, and make specimen cards there."""
    monkeypatch.chdir(tmp_path)
    fingers = {
        "right0": record(1, 0),
        "left0": record(1, 0, 7),
        "right": record(1, 1),
        "left": record(1, 1, 7),
    }
    fingers |= {"stranger": record(2, 1), "scrap": record(1, 0, count=5), "unnamed": record(1, 0, 0)}
    for name, data in fingers.items():
        (tmp_path / name).write_bytes(data)

    def run(*options, out="card", fingers=("right0", "left0")):
        arguments = [part for name in fingers for part in ("--finger", name)]
        assert sidkit("piv", "specimen", *arguments, "--out", out, *TODAY, *options).exit_code == 0
        return tmp_path / out

    return run


@pytest.fixture
def insert(sidkit, monkeypatch):
    """Put a folder's card into a reader that is only memory. Gives a runner, which has `sent` and `store`."""

    def inserted(folder):
        def run(*arguments, pin=PIN, trust=("--trust", "card/trust")):
            card.reset()
            result = sidkit("piv", *arguments, *trust, *TODAY, "--json", input=pin)
            assert "123456" not in result.stderr
            return json.loads(result.stdout) | {"exit": result.exit_code, "stderr": result.stderr}

        def transmit(command):
            run.sent.append(command)
            return card.process(command)

        run.sent, run.store = [], Store()
        card = Card([application.from_folder(folder, run.store)])
        reader = SimpleNamespace(connect=lambda name: nullcontext(Chaining(Wire(transmit))))
        monkeypatch.setitem(sys.modules, "sidkit_host.cards.pcsc", reader)
        monkeypatch.setattr(cards, "pcsc", reader, raising=False)
        return run

    return inserted


def failed(answer):
    return [check["code"] for check in answer["checks"] if check["result"] == "failed"]


def test_check_exits_0_for_gsas_golden_cards_alone(sidkit, data):
    folder = data / "records/piv"
    cards = sorted(folder.glob("[0-9]*"))
    assert len(cards) == 8
    for card in cards:
        result = sidkit("piv", "check", card, "--trust", folder / "ca", *TODAY)
        assert result.exit_code == (0 if "Golden" in card.name else 1)
        assert ("\nVALID" if "Golden" in card.name else "\nNOT VALID") in result.stdout


def test_check_without_anchors_says_not_checked(sidkit, make):
    result = sidkit("piv", "check", make(), *TODAY)
    assert result.exit_code == 1 and "NOT CHECKED" in result.stdout and "valid" not in result.stdout.lower()
    assert sidkit("piv", "check", "card", "--trust", "card").exit_code == 2
    assert sidkit("piv", "check", ".", "--trust", "card/trust").exit_code == 2


def test_a_specimen_conforms_to_the_profile(sidkit, make):
    for card in (make(), make(out="empty", fingers=())):
        assert (
            sidkit("inspect", "--profile", "piv", card / "fingerprints.bin", *card.glob("bit*")).exit_code
            == 0
        )


def test_sign_adds_a_record_to_a_card(sidkit, tmp_path):
    issuer = SpecimenIssuer((2026, 1, 1), (2030, 1, 1), "rsa")
    key = issuer.signer.key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    others = {
        "key": key,
        "signer": issuer.signer.certificate.dump(),
        "iris": image_record.encode(null_iris()),
    }
    held, files = issuer.card([specimens.template(1)])
    objects.write_folder(tmp_path, held, files | others)
    arguments = [
        "piv",
        "sign",
        tmp_path / "iris",
        "--chuid",
        tmp_path / "chuid.bin",
        "--key",
        tmp_path / "key",
        *TODAY,
    ]
    arguments += ["--pss", "--out", tmp_path / "iris.bin", "--certificate"]
    assert "not the certificate of" in sidkit(*arguments, tmp_path / "trust/root.crt").stderr
    assert sidkit(*arguments, tmp_path / "signer").exit_code == 0
    result = sidkit("piv", "check", tmp_path, "--trust", tmp_path / "trust", *TODAY)
    assert result.exit_code == 0 and "RSA-PSS" in result.stdout


def test_read_saves_what_check_takes(sidkit, make, insert, tmp_path):
    assert insert(make())("read", "--out", "copy")["exit"] == 0
    assert objects.read_folder(tmp_path / "copy") == objects.read_folder(tmp_path / "card")
    assert (tmp_path / "copy/fingerprints.bin").stat().st_mode & 0o77 == 0
    assert "in use" in sidkit("piv", "read", "--out", "copy").stderr


@pytest.mark.parametrize("where", [(), ("--on-card",)], ids=["off-card", "on-card"])
def test_the_holder_is_verified_and_a_stranger_is_not(make, insert, where):
    piv = insert(make())
    answer = piv("verify", "left", *where)
    assert (answer["exit"], answer["finger"], answer["secure_messaging"]) == (0, "left-index", True)
    assert not any(b"123456" in command or command[:2] == b"\x00\x20" for command in piv.sent)
    answer = piv("verify", "stranger", *where)
    assert (answer["exit"], answer["finger_matched"], answer["valid"]) == (1, False, True)
    answer = piv("verify", "right", *where, trust=())
    assert (answer["exit"], answer["finger_matched"], answer["verdict"]) == (1, True, "not-checked")
    assert piv("verify", *["stranger"] * 3, "right", *where)["exit"] == 1  # three tries, and no fourth


def test_on_card_spends_no_try_in_vain(make, insert):
    piv = insert(make())
    for finger, code in (
        ("scrap", "too-small"),
        ("unnamed", "needs-position"),
        ("left-ring=unnamed", "finger-not-held"),
    ):
        assert piv("verify", "--on-card", finger)["error"]["code"] == code
    assert piv.store.fields == {}


def test_a_wrong_pin_and_the_last_try(make, insert):
    piv = insert(make())
    assert piv("verify", "right", pin="12345\n")["error"]["code"] == "bad-pin" and piv.store.fields == {}
    for left in (4, 3, 2, 1):
        assert piv("verify", "right", pin="000000\n")["error"]["message"].endswith(f"tries left: {left}")
    assert piv("verify", "right")["error"]["code"] == "last-try" and piv.store.fields == {"piv/80": 1}
    assert piv("verify", "right", "--last-try")["exit"] == 0
    piv.store.write({"piv/80": 0, "piv/96": 1})
    assert piv("read")["error"]["code"] == "blocked"
    assert piv("verify", "--on-card", "right")["error"]["code"] == "last-try"


def test_a_rate_laxer_than_pivs_is_refused(sidkit):
    assert sidkit("piv", "verify", "finger", "--fmr", "0.01").exit_code == 2


def test_a_card_without_fingers_is_explained(make, insert):
    piv = insert(make(fingers=()))
    answer = piv("verify", "right")
    assert (answer["exit"], answer["valid"]) == (1, True) and "could not be taken" in answer["reason"]
    assert answer["outcome"] == "no-finger"
    assert "does not offer" in piv("verify", "--on-card", "right")["reason"]


def test_a_card_of_another_authority_gets_neither_pin_nor_finger(make, insert):
    make()
    piv = insert(make(out="forged"))
    for where in ((), ("--on-card",)):
        answer = piv("verify", "right", *where)
        assert answer["exit"] == 1 and "untrusted-signer" in failed(answer)
    assert not any(command[1] == 0x20 for command in piv.sent)


def test_a_copy_of_a_card_cannot_vouch_for_a_finger(make, insert):
    card, other = make(), make(out="other")
    shutil.copy(other / "secure_messaging.key", card)
    assert failed(insert(card)("verify", "--on-card", "right")) == ["untrusted-card"]
    (card / "secure_messaging.key").unlink()
    answer = insert(card)("verify", "--on-card", "right")
    assert (answer["exit"], answer["finger_matched"]) == (1, True) and "forged card" in answer["reason"]
    assert answer["outcome"] == "not-in-force"
    assert insert(card)("verify", "--on-card", "right", "--believe-card")["exit"] == 0


def test_a_cards_key_must_be_for_its_own_chuid(insert, make, tmp_path):
    issuer = SpecimenIssuer((2026, 1, 1), (2030, 1, 1))
    (victim, _), (own, files) = (issuer.card([specimens.template(1)]) for _ in range(2))
    objects.write_folder(
        tmp_path / "card", victim | {objects.CHANNEL_SIGNER: own[objects.CHANNEL_SIGNER]}, files
    )
    assert failed(insert(tmp_path / "card")("verify", "--on-card", "right")) == ["uuid-mismatch"]


def test_a_sensor_is_asked_for_each_finger_in_turn(make, insert):
    piv = insert(make())
    with SfmSensor() as sensor:
        for data in [record(2, 1)] * 3 + [record(1, 1, 7)]:
            sensor.touch(data)
        answer = piv("verify", "--sensor", sensor.spec)
    assert (answer["exit"], answer["finger"]) == (0, "left-index")
    assert (answer["stderr"].count("right index finger"), answer["stderr"].count("left index finger")) == (
        3,
        1,
    )


def test_gsas_card_in_the_software_card(data, insert, make):
    folder = data / "records/piv"
    trust = "--trust", folder / "ca"
    golden = folder / "46_Golden_FIPS_201-2_PIV"
    assert insert(golden)("verify", f"left-index={golden}/fingerprints.bin", trust=trust)["exit"] == 0
    answer = insert(folder / "07_Tampered_Fingerprints")("verify", golden / "fingerprints.bin", trust=trust)
    assert (answer["exit"], answer["finger_matched"]) == (1, False)


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_over_pcsc_with_our_reader_and_with_openscs(make, protocol):
    card, tool = make(), program("pkcs15-tool")
    with pcsc.stack() as stack, stack.card("--application", "piv", "--folder", card, "--protocol", protocol):
        for where in ((), ("--on-card",)):
            command = sys.executable, "-m", "sidkit_tools", "piv", "verify", "right", "--trust", "card/trust"
            done = stack.run(*command, *TODAY, *where, input=PIN)
            assert done.returncode == 0 and "\nVERIFIED" in done.stdout, done.stdout + done.stderr
        done = stack.run(
            tool, "--read-data-object", "Cardholder Fingerprints", "--pin", "123456", "--output", "read"
        )
    assert done.returncode == 0, done.stderr
    assert objects.read_object(card.parent / "read") == (card / "fingerprints.bin").read_bytes()


def test_a_terminal_asks_about_the_last_try_and_hides_the_pin():
    script = "from sidkit_tools.cli.commands.piv import holder\n"
    script += "print(holder.agrees_to_last_try('PIN'), len(holder.pin()))"
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True, **streams):
        os.close(theirs)
        seen = b""
        for prompt, answer in ((b"Go on?", b"\n"), (b"\nPIN", PIN.encode()), (b"False 6", b"")):
            while prompt not in seen:
                seen += os.read(ours, 100)
            while answer == PIN.encode() and termios.tcgetattr(ours)[3] & termios.ECHO:
                time.sleep(0.01)
            os.write(ours, answer)
    os.close(ours)
    assert b"123456" not in seen
