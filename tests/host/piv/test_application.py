"""The card's answers to raw commands, as SP 800-73-4 part 2 gives them."""

import pytest

from sidkit_core.card.dispatcher import Card
from sidkit_core.card.store import Store
from sidkit_core.prepare.card import prepare
from sidkit_core.records.bit import Bit
from sidkit_host.piv.application import PivApplication
from sidkit_host.piv.specimen import SpecimenIssuer
from support import specimens
from support.records import spelled

HELD, _ = SpecimenIssuer((2026, 1, 1), (2030, 1, 1)).card([specimens.template(1)])
SELECT, FINGERPRINTS = "00a4040009 a00000030800001000 00", "00cb3fff05 5c035fc103 00"
RIGHT_PIN, WRONG_PIN, PIN_STATE = "0020008008 313233343536ffff", "0020008008 313233343537ffff", "00200080"


def finger(person, count=44):
    data = prepare(specimens.template(person, 1), Bit(maximum=count)).data
    return f"00200096{len(data):02x}{data.hex()}"


@pytest.fixture
def card():
    card = Card([PivApplication(HELD, Store())])
    assert card.process(spelled(SELECT))[0] == 0x61
    return card


def words(card, *commands):
    return " ".join(card.process(spelled(command))[-2:].hex() for command in commands)


def test_the_pin_alone_opens_the_fingerprints_until_the_power_goes(card):
    assert words(card, FINGERPRINTS, finger(1), FINGERPRINTS) == "6982 9000 6982"
    assert words(card, RIGHT_PIN, SELECT, FINGERPRINTS) == "9000 9000 6100"
    card.reset()
    assert words(card, SELECT, FINGERPRINTS) == "9000 6982"


def test_a_wrong_pin_or_logging_out_closes_them(card):
    assert words(card, RIGHT_PIN, PIN_STATE, WRONG_PIN, FINGERPRINTS) == "9000 9000 63c4 6982"
    assert words(card, RIGHT_PIN, "0020ff80", PIN_STATE, FINGERPRINTS) == "9000 9000 63c5 6982"


def test_each_reference_blocks_by_itself(card):
    assert words(card, *[finger(2)] * 5, finger(1)) == "63c4 63c3 63c2 63c1 63c0 6983"
    assert words(card, *[WRONG_PIN] * 5, RIGHT_PIN) == "63c4 63c3 63c2 63c1 63c0 6983"


def test_what_is_malformed_costs_no_try(card):
    malformed = "0020008006 313233343536", "0020008008 3132333435ffffff", finger(1, 11), "0020009604 01020304"
    assert words(card, *malformed, PIN_STATE, "00200096") == "6a80 6a80 6a80 6a80 63c5 63c5"


def test_what_the_card_lacks(card):
    assert (
        words(card, "00200097", "00200000", "00200180", "00cb3fff05 5c035fc108 00") == "6a88 6a88 6a86 6a82"
    )
