from sidkit_core import finger
from sidkit_core.card import apdu, on_card, reference
from sidkit_core.card.store import Store
from sidkit_core.card.terminal import Verdict
from sidkit_core.match import thresholds
from sidkit_core.prepare.card import prepare
from sidkit_core.records.bit import Bit
from support.cards import (
    ANNEX_A,
    HOLDER,
    HOLDER_AGAIN,
    ISSUER_KEY,
    STRANGER,
    card_of,
    enrolled_store,
    new_store,
    send,
    terminal,
)  # fmt: skip
from support.portable import refused
from support.specimens import template


class Memory:
    """Keeps what was last saved, and takes only so many more writes."""

    def __init__(self):
        self.fields = None
        self.writes_left = 1000

    def save(self, fields):
        if not self.writes_left:
            raise OSError
        self.writes_left -= 1
        self.fields = fields


def test_a_match_restores_the_tries():
    reader = terminal(card_of(enrolled_store(tries=3)))
    assert reader.tries_left() == 3
    assert reader.verify(STRANGER) == Verdict(False, 2)
    assert reader.verify(HOLDER_AGAIN) == Verdict(True)
    assert reader.tries_left() is None
    assert reader.verify(STRANGER) == Verdict(False, 2)


def test_the_worked_command_is_understood():
    card = card_of(new_store())
    terminal(card, issuer=True)
    assert send(card, "00250100" + ANNEX_A[4:].hex()) == "9000"
    assert card.process(ANNEX_A).hex() == "9000"
    assert send(card, "00200081 72" + ANNEX_A[10:].hex()) == "9000"
    assert [send(card, text) for text in ("00200000", "0020ff00", "00200000")] == ["9000", "9000", "63c5"]


def test_the_bit_names_the_finger_and_claims_only_calibrated_grades():
    asked = terminal(card_of(enrolled_store(grades=(2,)))).bit_for()
    assert (asked.position, asked.grade, asked.functionality.strengths) == (
        finger.RIGHT_INDEX,
        2,
        b"\x04\x08",
    )
    assert reference.Share(new_store(grades=(2,)), 0).threshold == thresholds.threshold(10_000)
    assert reference.Share(new_store(grades=(1,)), 0).threshold == thresholds.threshold(1_000)
    with refused("unknown-grade"):
        new_store(grades=(3,))
    with refused("card-wrong-data"):
        terminal(card_of(new_store()), issuer=True).set_grade(3)


def test_neither_the_score_nor_the_reference_can_be_read():
    reader = terminal(card_of(enrolled_store()), issuer=True)
    reader.verify(HOLDER_AGAIN)
    for tag in (0xC0, 0xC1, 0x7F2E, 0x5F2E, 0x81, 0x51):
        assert reader.transport.exchange(apdu.get_data(tag)) == apdu.Response(status=0x6A88)


def test_a_blocked_card_refuses_its_holder_until_the_issuer_unblocks_it():
    card = card_of(enrolled_store(tries=2))
    reader = terminal(card)
    assert [reader.verify(STRANGER).tries_left for _ in range(2)] == [1, 0]
    with refused("card-blocked"):
        reader.verify(HOLDER)
    with refused("card-not-authorised"):
        reader.unblock()
    reader.authorise(ISSUER_KEY)
    reader.unblock()
    assert reader.tries_left() == 2
    assert reader.verify(HOLDER).matched


def test_the_try_is_stored_before_anything_is_compared():
    memory, seen = Memory(), []
    reader = terminal(card_of(enrolled_store(memory.save)))
    real = on_card.matcher

    class PowerCut:
        @staticmethod
        def score(*_):
            seen.append(memory.fields)
            return 0

    on_card.matcher = PowerCut
    try:
        reader.verify(HOLDER)
    finally:
        on_card.matcher = real
    assert terminal(card_of(Store(fields=seen[0]))).tries_left() == 4


def test_a_card_that_cannot_write_answers_holder_and_stranger_alike():
    memory = Memory()
    reader = terminal(card_of(enrolled_store(memory.save)))
    memory.writes_left = 0
    for probe in (HOLDER, STRANGER):
        with refused("card-memory-failure"):
            reader.verify(probe)
    memory.writes_left = 1
    with refused("card-memory-failure"):
        reader.verify(HOLDER)
    assert reader.tries_left() == 4


def test_only_the_issuer_enrols_and_only_until_a_reset():
    card = card_of(enrolled_store())
    reader = terminal(card)
    reader.verify(HOLDER)
    with refused("card-not-authorised"):
        reader.enrol(STRANGER)
    with refused("wrong-key"):
        reader.authorise(bytes(16))
    reader.authorise(ISSUER_KEY)
    card.reset()
    with refused("card-not-authorised"):
        terminal(card).enrol(STRANGER)


def test_outside_a_trusted_environment_nothing_is_taken_in_the_clear():
    store = enrolled_store()
    store.write({"trusted_environment": False})
    reader = terminal(card_of(store))
    with refused("card-not-authorised"):
        reader.verify(HOLDER)
    with refused("card-not-authorised"):
        reader.authorise(ISSUER_KEY)
    assert reader.tries_left() == 5


def test_a_probe_outside_the_limits_costs_no_try():
    reader = terminal(card_of(enrolled_store()))
    for count in (11, 61):
        with refused("card-wrong-data"):
            reader.present(prepare(template(1, count=count), Bit(maximum=99)))
    assert reader.tries_left() == 5


def test_an_empty_card():
    with refused("card-not-enrolled"):
        terminal(card_of(new_store())).verify(HOLDER)


def test_sp1_has_one_counter_and_the_strictest_grade():
    card = card_of(enrolled_store(grades=(1, 2), policy=reference.SP1))
    terminal(card, 1).verify(STRANGER)
    assert terminal(card, 2).tries_left() == 4
    assert terminal(card, 1).bit_for().grade == 2
    with refused("card-not-now"):
        terminal(card, 1, issuer=True).set_grade(1)


def test_sp2_gives_each_application_its_own():
    card = card_of(enrolled_store(grades=(1, 2), policy=reference.SP2, tries=1))
    terminal(card, 1).verify(STRANGER)
    assert terminal(card, 2).verify(HOLDER).matched
    assert terminal(card, 1).tries_left() == 0
    assert [terminal(card, number).bit_for().grade for number in (1, 2)] == [1, 2]
    terminal(card, 2, issuer=True).set_grade(1)
    terminal(card, 1, issuer=True).set_grade(2)
    assert [terminal(card, number).bit_for().grade for number in (1, 2)] == [2, 1]


def test_the_reference_is_erased_with_the_last_application():
    store = enrolled_store(grades=(1, 1))
    card = card_of(store)
    terminal(card, 1, issuer=True).terminate()
    with refused("card-terminated"):
        terminal(card, 1)
    assert card.process(ANNEX_A).hex() == "6285"
    assert terminal(card, 2).verify(HOLDER).matched
    terminal(card, 2, issuer=True).terminate()
    assert store.fields["reference"] == ""


def test_the_rules_are_fixed_once():
    with refused("personalised"):
        reference.personalise(new_store(), ISSUER_KEY)
