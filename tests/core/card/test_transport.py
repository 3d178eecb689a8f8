"""Chaining and the card's dispatcher, each against APDUs written out by hand."""

from sidkit_core.card import apdu
from sidkit_core.card.apdu import Command, Response
from sidkit_core.card.dispatcher import Application, Card
from sidkit_core.card.transport import Chaining, Wire
from support.cards import link, send
from support.portable import refused


class Script:
    def __init__(self, *answers):
        self.answers = list(answers)
        self.sent = []

    def transmit(self, data):
        self.sent.append(data.hex())
        return bytes.fromhex(self.answers.pop(0) if len(self.answers) > 1 else self.answers[0])

    def exchange(self, command, extended=False):
        return Chaining(Wire(self.transmit), extended).exchange(command)


class Echo(Application):
    def __init__(self, last):
        self.aid = b"\xf0ECHO" + bytes([last])
        self.deselected = 0

    def select(self):
        return Response(self.aid[-1:])

    def handle(self, command):
        return Response(command.data or b"abc")

    def deselect(self):
        self.deselected += 1


def echo_card(t0=False):
    card = Card([Echo(1), Echo(2)], t0)
    assert send(card, "00a4040c 06 f04543484f01") == "9000"
    return card


def test_a_long_command_is_chained_unless_extended_lengths_are_allowed():
    command = Command(0x21, data=b"\xaa" * 256, le=256)
    script = Script("9000")
    script.exchange(command)
    script.exchange(command, extended=True)
    assert script.sent == [
        "10210000ff" + "aa" * 255,
        "0021000001aa00",
        "00210000000100" + "aa" * 256 + "0100",
    ]


def test_a_chain_stops_at_a_refusal():
    script = Script("6884")
    assert (script.exchange(Command(0x21, data=bytes(600))).status, len(script.sent)) == (0x6884, 1)


def test_61xx_is_followed_and_6100_means_256():
    script = Script("aa6100", "bb" * 256 + "6102", "cccc9000")
    assert script.exchange(Command(0xCA, le=1)).data.hex() == "aa" + "bb" * 256 + "cccc"
    assert script.sent[1:] == ["00c0000000", "00c0000002"]


def test_6cxx_is_followed_once():
    script = Script("6c02", "aabb9000")
    assert (script.exchange(Command(0xCA, le=256)).data, script.sent[1]) == (b"\xaa\xbb", "00ca000002")
    assert Script("6c02").exchange(Command(0xCA, le=256)).status == 0x6C02


def test_an_answer_that_never_ends():
    for answer in ("6110", "aa" * 256 + "6100"):
        with refused("card-endless"):
            Script(answer).exchange(Command(0xCA, le=256))


def test_long_data_goes_there_and_back_on_both_protocols():
    data = bytes(range(256)) * 3
    for t0 in (False, True):
        assert link(echo_card(t0)).exchange(Command(0x01, data=data, le=256)) == Response(data)
    assert Wire(echo_card().process).exchange(Command(0x01, data=data, le=65536)) == Response(data)


def test_t0_announces_lengths():
    card = echo_card(t0=True)
    assert send(card, "00010000 02 aabb 00") == "6102"
    assert send(card, "00c00000 00") == "6c02"
    assert send(card, "00c00000 02") == "aabb9000"
    assert send(card, "00010000 00") == "6c03"
    assert send(card, "00010000 000001 aa") == "6700"


def test_an_answer_that_is_left_waiting_is_dropped():
    card = echo_card()
    assert send(card, "00010000 01") == "616102"
    assert send(card, "00010000 01 aa 00") == "aa9000"
    assert send(card, "00c00000 02") == "6985"


def test_a_broken_or_endless_chain_is_dropped():
    card = echo_card()
    assert [send(card, text) for text in ("1001000001aa", "0002000001bb", "0001000001cc00")] == [
        "9000",
        "6883",
        "cc9000",
    ]
    assert [send(card, text) for text in ("1001000001aa", "00a4040c 05 f04543484f")] == ["9000", "9000"]
    assert link(card).exchange(Command(0x01, data=bytes(4097))).status == 0x6700


def test_selection():
    card = echo_card()
    first, second = card.applications
    assert send(card, "00a40400 05 f04543484f 00") == "019000"
    assert link(card).exchange(apdu.select(b"\xf0OTHER")).status == 0x6A82
    assert first.deselected == 0
    assert send(card, "00a40402 05 f04543484f 00") == "029000"
    assert send(card, "00a40402 05 f04543484f 00") == "6a82"
    card.reset()
    assert (first.deselected, second.deselected, send(card, "00010000")) == (1, 1, "6985")


def test_classes_that_the_card_does_not_have():
    card = echo_card()
    assert [send(card, cla + "010000") for cla in ("80", "01", "04", "0c")] == [
        "6e00",
        "6881",
        "6882",
        "6882",
    ]
    assert send(card, "0001") == "6700"
