import hashlib
import subprocess

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core import tlv
from sidkit_core.card import apdu
from sidkit_core.card.apdu import Command
from sidkit_core.card.transport import Chaining, Wire
from sidkit_core.errors import SidkitError
from sidkit_core.prepare.card import prepare
from sidkit_core.records.bit import Bit
from sidkit_host.secure_messaging import certificates
from sidkit_host.secure_messaging.card import CardChannel
from sidkit_host.secure_messaging.suites import CS2, CS7, point_of
from sidkit_host.secure_messaging.terminal import establish, trusting
from support.cards import HOLDER, HOLDER_AGAIN, ISSUER_KEY, STRANGER, card_of, link, new_store, send, terminal
from support.needs import program
from support.portable import refused

GUID = bytes(range(16))
SELECT = "00a4040c 05 e82881c153"


class Bench:
    """A card that insists on secure messaging, and a wire on which `alter` may change any APDU."""

    def __init__(self, suite=CS2, key=None):
        self.signer, self.key = ec.generate_private_key(suite.curve), ec.generate_private_key(suite.curve)
        self.cvc = certificates.issue(self.key.public_key(), GUID, self.signer)
        self.card = card_of(new_store(trusted_environment=False), CardChannel(key or self.key, self.cvc))
        self.heard = []
        self.alter = lambda data: data

    def process(self, command):
        self.heard += [command, self.alter(self.card.process(self.alter(command)))]
        return self.heard[-1]

    def terminal(self, issuer=False, signer=None):
        return terminal(self, issuer=issuer, secure=trusting((signer or self.signer).public_key()))


@pytest.mark.parametrize("suite", [CS2, CS7], ids=["cs2", "cs7"])
def test_a_visit_shows_neither_fingers_nor_key_on_the_wire(suite):
    bench = Bench(suite)
    reader = bench.terminal(issuer=True)
    reader.enrol(HOLDER)
    assert [reader.verify(probe).matched for probe in (STRANGER, HOLDER_AGAIN)] == [False, True]
    assert reader.transport.guid == GUID
    for secret in (ISSUER_KEY, prepare(HOLDER, Bit()).data, prepare(HOLDER_AGAIN, Bit()).data):
        assert secret[:6] not in b"".join(bench.heard)


@pytest.mark.parametrize(
    ("curve", "p1", "digest", "bits", "info"),
    [
        (ec.SECP256R1(), "27", "SHA256", 128, "0409090909"),
        (ec.SECP384R1(), "2e", "SHA384", 256, "040d0d0d0d"),
    ],
    ids=["cs2", "cs7"],
)
def test_the_card_against_section_4_worked_with_the_openssl_command(curve, p1, digest, bits, info):
    def openssl(arguments, data=""):
        command = [program("openssl"), *arguments.split()]
        return subprocess.run(
            command, input=bytes.fromhex(data), capture_output=True, check=True
        ).stdout.hex()

    def cmac(key, data):
        return openssl(f"mac -binary -cipher AES-{bits}-CBC -macopt hexkey:{key} CMAC", data)

    def cbc(direction, counter, data):
        iv = openssl(f"enc -aes-{bits}-ecb -nopad -K {enc}", counter)
        return openssl(f"enc {direction} -aes-{bits}-cbc -nopad -K {enc} -iv {iv}", data)

    bench = Bench(CS2 if bits == 128 else CS7)
    host, host_id = ec.generate_private_key(curve), "0102030405060708"
    point = point_of(host.public_key()).hex()[2:]
    offer = tlv.encode(0x7C, tlv.encode(0x81, bytes.fromhex(f"00{host_id}04{point}")), b"\x82\0")
    send(bench.card, SELECT)
    answer = link(bench.card).exchange(Command(0x87, int(p1, 16), 0x04, offer, 256)).checked()
    answer = tlv.find(answer, 0x7C, 0x82).hex()
    nonce = answer[2 : -32 - 2 * len(bench.cvc)]
    assert len(nonce) // 2 == {128: 16, 256: 24}[bits]

    card_id = hashlib.sha256(bench.cvc).hexdigest()[:16]
    info += f"08{host_id}010010{point[:32]}08{card_id}{len(nonce) // 2:02x}{nonce}0100"
    secret = host.exchange(ec.ECDH(), bench.key.public_key()).hex()
    options = f"-kdfopt digest:{digest} -kdfopt hexkey:{secret} -kdfopt hexinfo:{info}"
    keys = openssl(f"kdf -binary -keylen {bits // 2} {options} SSKDF")
    cfrm, mac, enc, rmac = (keys[at : at + bits // 4] for at in range(0, bits, bits // 4))
    assert answer == "00" + nonce + cmac(cfrm, b"KC_1_V".hex() + card_id + host_id + point) + bench.cvc.hex()

    in_clear = bytes.fromhex(send(bench.card, "00cb3fff 04 5c027f60 00"))[:-2]
    command_mac = response_mac = "00" * 16
    for counter in ("01", "02"):
        objects = "871101" + cbc("-e", "00" * 15 + counter, "5c027f6080" + "00" * 11) + "970100"
        command_mac = cmac(mac, command_mac + "0ccb3fff80" + "00" * 11 + objects)
        answer = send(bench.card, f"0ccb3fff 20 {objects} 8e08{command_mac[:16]} 00")
        response_mac = cmac(rmac, response_mac + answer[:-24])
        assert answer[-32:] == f"990290008e08{response_mac[:16]}9000"
        padded = cbc("-d", "80" + "00" * 14 + counter, tlv.find(bytes.fromhex(answer[:-4]), 0x87)[1:].hex())
        assert bytes.fromhex(padded).rstrip(b"\0") == in_clear + b"\x80"


def test_a_long_command_is_protected_whole_and_then_chained():
    bench = Bench()
    reader = bench.terminal()
    assert reader.transport.exchange(Command(0x01, data=bytes(400))).status == 0x6D00
    assert [command[0] for command in bench.heard[-4::2]] == [0x1C, 0x0C]


def test_a_card_of_another_signer_or_without_its_key_is_refused():
    other = ec.generate_private_key(CS2.curve)
    with refused("untrusted-card"):
        Bench().terminal(signer=other)
    with refused("untrusted-card"):
        Bench(key=other).terminal()


def test_the_terminal_does_not_fall_back_on_the_clear():
    with refused("card-no-secure-messaging"):
        terminal(card_of(new_store()), secure=trusting(Bench().signer.public_key()))


def test_an_intermediate_certificate_under_rsa():
    bench, root = Bench(), rsa.generate_private_key(65537, 2048)
    key = tlv.encode(0x06, CS2.curve_oid) + tlv.encode(0x86, point_of(bench.signer.public_key()))
    body = (
        bytes.fromhex("5f290180 4208" + "11" * 8 + "5f2008" + "22" * 8)
        + tlv.encode(0x7F49, key)
        + b"\x5f\x4c\1\x12"
    )
    signature = tlv.encode(0x03, b"\0", root.sign(body, padding.PKCS1v15(), hashes.SHA256()))
    algorithm = bytes.fromhex("300d06092a864886f70d01010b0500")
    intermediate = tlv.encode(0x7F21, body, tlv.encode(0x5F37, tlv.encode(0x30, algorithm, signature)))
    send(bench.card, SELECT)
    assert establish(link(bench.card), CS2, root.public_key(), intermediate).guid == GUID
    with refused("untrusted-card"):  # a card's own certificate cannot vouch for another card
        certificates.verify(
            certificates.issue(bench.key.public_key(), GUID, bench.key), bench.signer.public_key(), bench.cvc
        )


def test_a_bad_offer_makes_no_session():
    card = Bench().card
    send(card, SELECT)
    good = point_of(ec.generate_private_key(CS2.curve).public_key())
    for p1, offer, word in (
        (0x2E, bytes(9) + good, 0x6A86),
        (0x27, b"\x10" + bytes(8) + good, 0x6A80),
        (0x27, bytes(9) + good[:-1] + bytes([good[-1] ^ 1]), 0x6A80),
        (0x27, b"", 0x6A80),
    ):
        command = Command(0x87, p1, 0x04, tlv.encode(0x7C, tlv.encode(0x81, offer)), 256)
        assert link(card).exchange(command).status == word
        assert send(card, "0c200000 0a 8e080000000000000000 00") == "6982"


def test_a_replayed_command_ends_the_session():
    bench = Bench()
    reader = bench.terminal(issuer=True)
    reader.enrol(HOLDER)
    reader.verify(HOLDER)
    assert bench.card.process(bench.heard[-2]).hex() == "6988"
    with refused("card-insecure"):
        reader.tries_left()


def test_a_new_session_does_not_inherit_the_issuers_rights():
    bench = Bench()
    bench.terminal(issuer=True)
    with refused("card-not-authorised"):
        bench.terminal().enrol(STRANGER)


def test_a_bare_9000_is_not_taken_for_a_match():
    bench = Bench()
    reader = bench.terminal(issuer=True)
    reader.enrol(HOLDER)
    bench.alter = lambda _data: b"\x90\x00"
    with refused("card-insecure"):
        reader.verify(STRANGER)


@given(st.integers(0, 3), st.integers(0, 400), st.integers(1, 255))
def test_a_changed_byte_gives_an_error_or_changes_nothing(message, place, mask):
    bench = Bench()
    send(bench.card, SELECT)
    expected = link(bench.card).exchange(apdu.get_data(0x7F60))
    count = iter(range(100))

    def alter(data):
        at = place % len(data)
        return data[:at] + bytes([data[at] ^ mask]) + data[at + 1 :] if next(count) == message else data

    bench.alter = alter
    try:
        secure = establish(Chaining(Wire(bench.process)), CS2, bench.signer.public_key())
        assert secure.exchange(apdu.get_data(0x7F60)) == expected
    except SidkitError:
        pass
