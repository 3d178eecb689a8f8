"""The terminal, against cards that are not ours."""

from sidkit_core import finger
from sidkit_core.card import apdu
from sidkit_core.card.apdu import Response
from sidkit_core.card.terminal import Terminal, Verdict
from sidkit_core.minutiae import Template
from sidkit_core.prepare.card import unwrapped
from sidkit_core.records import bit
from sidkit_core.records.bit import Bit
from support.portable import refused
from support.specimens import template


class OtherCard:
    """Answers `asked` with `bits`, and every VERIFY with `word`."""

    def __init__(self, bits, word=0x9000, asked=None):
        self.bits = bits
        self.word = word
        self.asked = asked or apdu.get_data(bit.GROUP)
        self.verifies = []

    def exchange(self, command):
        if command.ins == 0x21:
            self.verifies.append(command)
            return Response(status=self.word)
        if command == self.asked:
            return Response(self.bits)
        return Response(status=0x9000 if command.ins == apdu.SELECT else 0x6A88)


def test_too_few_minutiae_never_reach_the_card():
    for minimum, count in ((20, 19), (0, 11), (0, 0)):
        card = OtherCard(bit.encode_group([Bit(minimum)]))
        with refused("too-small"):
            Terminal(card).verify(template(1, count=count))
        assert card.verifies == []


def test_minutiae_out_of_reach_do_not_count():
    spread = Template([m.replace(x=m.x * 20) for m in template(1, count=20).minutiae])
    with refused("too-small"):
        Terminal(OtherCard(bit.encode_group([Bit()]))).verify(spread)


def test_the_second_bit_is_for_verification():
    card = OtherCard(bit.encode_group([Bit(maximum=40), Bit(maximum=20, format_type=bit.NORMAL)]))
    Terminal(card).verify(template(1))
    assert len(unwrapped(card.verifies[0].data)) == 20 * 5


def test_each_finger_has_its_own_qualifier():
    card = OtherCard(bit.encode_group([Bit(subtype=0x09, qualifier=0x96), Bit(subtype=0x0A, qualifier=0x97)]))
    for position in (finger.LEFT_INDEX, finger.RIGHT_INDEX):
        Terminal(card).verify(template(1, position=position))
    assert [command.p2 for command in card.verifies] == [0x97, 0x96]


def test_no_try_is_spent_on_a_finger_that_the_card_does_not_hold():
    card = OtherCard(bit.encode_group([Bit(subtype=0x09)]))
    with refused("finger-not-held"):
        Terminal(card).verify(template(1, position=finger.LEFT_THUMB))
    assert card.verifies == []


def test_a_card_with_one_bit_and_no_group():
    for asked in (apdu.get_data(bit.BIT), apdu.Command(0xCA, 0x7F, 0x60, le=256)):
        assert Terminal(OtherCard(bit.encode(Bit(maximum=33)), asked=asked)).bits == [Bit(maximum=33)]


def test_only_9000_is_a_match():
    group = bit.encode_group([Bit()])
    assert Terminal(OtherCard(group, 0x6300)).verify(template(1)) == Verdict(False, None)
    for word, code in ((0x6983, "card-blocked"), (0x6210, "card-refused"), (0x9001, "card-refused")):
        with refused(code):
            Terminal(OtherCard(group, word)).verify(template(1))
