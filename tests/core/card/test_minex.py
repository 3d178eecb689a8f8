"""The test application, sent what NIST's client sends."""

from sidkit_core import tlv
from sidkit_core.card import apdu, protocol
from sidkit_core.card.terminal import Terminal, Verdict
from sidkit_core.card.transport import Wire
from sidkit_core.match import matcher
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records import bit
from sidkit_core.records.bit import Bit
from support.cards import ANNEX_A, HOLDER, HOLDER_AGAIN, STRANGER, link, minex_card, send
from support.specimens import template

SELECT = "00a4040c 10 f04e495354204d4f4320545354205031"
GET_SCORE = "00cb3fff 03 5c01c0 04"
EMPTY = "05 7f2e028100"


def selected(**options):
    card = minex_card(**options)
    assert send(card, SELECT) == "9000"
    return card


def test_the_bits_and_identifiers():
    card = selected(maximum=128, order=0x11)
    bits = bit.decode(bytes.fromhex(send(card, "00cb3fff 04 5c027f61 00"))[:-2])
    assert bits == [Bit(16, 128, 0x11, features=0), Bit(12, 128, 0x11, features=0)]
    assert send(card, "00cb3fff 03 5c0166 00") == "73068804010300019000"
    assert send(card, "00cb3fff 03 5c016e 00") == "73069904010300019000"


def test_the_worked_command_matches_itself():
    card = selected()
    assert card.process(ANNEX_A).hex() == "6984"
    assert send(card, "00db3fff" + ANNEX_A[4:].hex()) == "9000"
    assert send(card, GET_SCORE) == "6985"
    assert card.process(ANNEX_A).hex() == "9000"


def test_scores_are_those_of_the_matcher():
    for t0 in (False, True):
        terminal = Terminal(link(minex_card(t0)), protocol.MINEX_AID)
        terminal.enrol(HOLDER)
        for probe, verdict in ((STRANGER, Verdict(False)), (HOLDER_AGAIN, Verdict(True))):
            assert terminal.verify(probe) == verdict
            met = [restore(prepare(one, Bit()).data, Bit()) for one in (HOLDER, probe)]
            assert terminal.score() == matcher.score(*met)


def test_empty_templates_score_zero():
    card = selected()
    assert send(card, "00db3fff" + EMPTY) == "9000"
    assert send(card, "00210000" + EMPTY) == "6300"
    assert send(card, GET_SCORE) == "c00200009000"


def test_long_templates_come_extended_or_chained():
    data = prepare(template(3, count=90), Bit(maximum=128)).wrapped()
    for t0, carry in ((False, lambda card: Wire(card.process)), (True, link)):
        assert carry(selected(t0=t0, maximum=128)).exchange(apdu.put_data(data)).status == 0x9000


def test_the_clients_short_outer_length_at_85_minutiae_is_refused():
    card = selected()
    send(card, "00db3fff" + EMPTY)
    inner = tlv.encode(0x81, bytes(255))
    data = b"\x7f\x2e\x82" + (len(inner) - 1).to_bytes(2, "big") + inner
    assert link(card).exchange(apdu.Command(0x21, data=data)).status == 0x6A80


def test_no_run_of_failures_locks_it():
    card = selected()
    send(card, "00db3fff" + EMPTY)
    assert {send(card, "00210000" + EMPTY) for _ in range(300)} == {"6300"}
    terminal = Terminal(link(card), protocol.MINEX_AID)
    terminal.enrol(HOLDER)
    assert (terminal.tries_left(), terminal.verify(HOLDER_AGAIN)) == (None, Verdict(True))
