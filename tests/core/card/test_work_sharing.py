from sidkit_core import tlv
from sidkit_core.card import apdu, protocol, work_sharing
from sidkit_core.card.apdu import Command
from sidkit_core.card.terminal import Verdict
from sidkit_core.minutiae import TURN, Minutia, Template
from sidkit_core.prepare.card import prepare
from sidkit_core.records.bit import Bit
from support.cards import HOLDER, HOLDER_AGAIN, STRANGER, card_of, enrolled_store, terminal
from support.portable import refused


class Counting:
    def __init__(self, transport):
        self.transport = transport
        self.words = []

    def exchange(self, command):
        response = self.transport.exchange(command)
        if command.ins == 0x21:
            self.words.append(response.status)
        return response


def sharing():
    reader = terminal(card_of(enrolled_store(work_sharing=True)))
    reader.transport = Counting(reader.transport)
    return reader


def turned(template):
    """By a right angle, anticlockwise."""
    return Template(
        [Minutia(m.y, 24_000 - m.x, (m.angle + TURN // 4) % TURN, m.kind) for m in template.minutiae]
    )


def hinted(reader, probe, sector):
    data = prepare(probe, Bit()).wrapped() if probe else b""
    return reader.transport.exchange(
        Command(0x21, data=data + tlv.encode(protocol.SECTOR, bytes([sector])))
    ).status


def test_the_terminal_finds_the_sector_of_a_turned_finger():
    for probe in (HOLDER, turned(HOLDER)):
        reader = sharing()
        assert reader.verify(probe) == Verdict(True)
        assert reader.transport.words == [0x9000]


def test_a_stranger_goes_through_every_sector_for_one_try():
    reader = sharing()
    assert reader.verify(STRANGER) == Verdict(False, 4)
    assert reader.transport.words == [0x6206, 0x6205, 0x6204, 0x6203, 0x63C4]


def test_without_a_hint_the_card_searches_alone():
    command = Command(0x21, data=prepare(turned(HOLDER_AGAIN), Bit()).wrapped())
    assert sharing().transport.exchange(command).status == 0x9000


def test_no_hint_gets_a_stranger_in_and_a_wrong_one_only_delays_the_holder():
    for sector in range(5):
        assert hinted(sharing(), STRANGER, sector) == 0x6206
    reader = sharing()
    assert [hinted(reader, HOLDER, 4), hinted(reader, None, 4), hinted(reader, None, 0)] == [
        0x6206,
        0x6206,
        0x9000,
    ]


def test_a_search_that_is_left_stays_paid_for_and_cannot_be_resumed():
    reader = sharing()
    hinted(reader, HOLDER, 4)
    assert reader.tries_left() == 4
    assert hinted(reader, None, 0) == 0x6985
    assert hinted(reader, HOLDER, 5) == 0x6A80


def test_the_auxiliary_data_holds_no_place_and_no_type():
    reader = sharing()
    given = reader.transport.exchange(apdu.get_data(protocol.AUXILIARY)).checked()
    reference = prepare(HOLDER, Bit()).data
    elsewhere = [
        Minutia(m.x, m.y, (reference[3 * at + 2] & 63) * 180) for at, m in enumerate(STRANGER.minutiae)
    ]
    assert bytes(tlv.find(given, protocol.AUXILIARY)) == work_sharing.auxiliary(Template(elsewhere))
    assert not reader.verify(Template(elsewhere)).matched


def test_the_auxiliary_data_is_not_given_in_the_clear():
    store = enrolled_store(work_sharing=True)
    store.write({"trusted_environment": False})
    with refused("card-not-authorised"):
        terminal(card_of(store)).transport.exchange(apdu.get_data(protocol.AUXILIARY)).checked()
