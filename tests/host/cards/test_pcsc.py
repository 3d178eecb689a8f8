"""pyscard, pcscd, vpcd and our card together."""

import json
import re
import sys

import pytest

from sidkit_core.match import matcher
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records.bit import Bit
from support import pcsc
from support.cards import ANNEX_A
from support.specimens import template

FAILURE = """
import sys
from sidkit_core.card import apdu
from sidkit_core.errors import DeviceError
from sidkit_host.cards import pcsc
try:
    with pcsc.connect(*sys.argv[1:]) as card:
        card.exchange(apdu.get_data(0x7F61))
except DeviceError as error:
    print(error.code)
"""
PULLED = """
import os
from sidkit_core.card.dispatcher import Card
from sidkit_host.cards import vpcd
card = Card([])
card.process = lambda command: os._exit(0)
vpcd.serve(card, "127.0.0.1", vpcd.PORT)
"""
IDLE = """
import threading
from sidkit_core.card import apdu
from sidkit_core.card.protocol import MINEX_AID
from sidkit_host.cards import pcsc
asked, ask, pcsc._IDLE_SECONDS = threading.Semaphore(0), pcsc.scard.SCardStatus, 0.01
pcsc.scard.SCardStatus = lambda handle: (asked.release(), ask(handle))[1]
with pcsc.connect() as card:
    print(all(asked.acquire(timeout=30) for _ in range(3)), hex(card.exchange(apdu.select(MINEX_AID)).status))
"""
SCORES = """
import json
from sidkit_core.card.protocol import MINEX_AID
from sidkit_core.card.terminal import Terminal
from sidkit_host.cards import pcsc
from support.specimens import template
with pcsc.connect() as card:
    terminal, scores = Terminal(card, MINEX_AID), []
    for person in range(100):
        terminal.enrol(template(person, count=90 if person == 0 else 44))
        for probe in template(person, 1), template(person + 1, 1):
            terminal.verify(probe)
            scores.append(terminal.score())
    print(json.dumps([card.protocol, scores]))
"""


@pytest.fixture(scope="module")
def stack():
    with pcsc.stack() as running:
        yield running


@pytest.fixture(scope="module")
def pc_scores():
    def met(minutiae):
        return restore(prepare(minutiae, Bit(maximum=128, order=0x11)).data, Bit())

    return [
        matcher.score(met(template(person, count=90 if person == 0 else 44)), met(template(other, 1)))
        for person in range(100)
        for other in (person, person + 1)
    ]


@pytest.mark.parametrize("protocol", ["0", "1"])
def test_100_genuine_and_100_impostor_scores_equal_the_pcs(stack, pc_scores, protocol):
    with stack.card("--application", "minex", "--protocol", f"t{protocol}", "--max", 128, "--order", "polar"):
        assert json.loads(stack.python(SCORES)) == [f"T={protocol}", pc_scores]
    assert sorted(pc_scores[::2])[10] > sorted(pc_scores[1::2])[90]


def test_an_idle_transaction_is_kept_alive(stack):
    with stack.card("--application", "minex"):
        assert stack.python(IDLE).split() == ["True", "0x9000"]


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_opensc_talks_to_the_card(stack, protocol):
    commands = ["00a4040c10f04e495354204d4f4320545354205031", "00cb3fff035c016e00"]
    commands += ["00db3fff" + ANNEX_A[4:].hex(), ANNEX_A.hex(), "00210000057f2e028100", "00cb3fff035c01c004"]
    with stack.card("--application", "minex", "--protocol", protocol):
        done = stack.run(
            pcsc.program("opensc-tool"), "-c", "default", *(f"-s{command}" for command in commands)
        )
    words = ["".join(word) for word in re.findall(r"SW1=0x(..), SW2=0x(..)", done.stdout)]
    assert words == ["9000", "9000", "9000", "9000", "6300", "9000"], done.stderr
    assert "\n73 06 99 04 01 03 00 01" in done.stdout
    assert "\nC0 02 00 00" in done.stdout


def test_no_daemon_and_no_reader():
    with pcsc.namespaces() as inside:
        assert inside.python(FAILURE) == "no-pcsc\n"
        with inside.daemon(reader=False):
            assert inside.python(FAILURE) == "no-reader\n"


def test_a_card_that_is_pulled_and_then_absent(stack):
    assert stack.python(FAILURE, "some other reader") == "no-reader\n"
    with stack.inserted(sys.executable, "-c", PULLED):
        assert stack.python(FAILURE) == "card-removed\n"
    stack.wait_until_empty()
    assert stack.python(FAILURE, "virtual") == "no-card\n"
