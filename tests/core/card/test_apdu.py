from sidkit_core.card import apdu, status
from sidkit_core.card.apdu import Command, Response
from sidkit_core.prepare.card import prepare, restore, unwrapped
from sidkit_core.records.bit import Bit
from support.cards import ANNEX_A
from support.portable import refused

LONG = bytes(256)


def test_all_seven_cases_both_ways():
    for command, body in (
        (Command(0xCA), ""),
        (Command(0xCA, le=256), "00"),
        (Command(0xCA, data=b"\xaa"), "01aa"),
        (Command(0xCA, data=b"\xaa", le=4), "01aa04"),
        (Command(0xCA, le=65536), "000000"),
        (Command(0xCA, data=LONG), "000100" + LONG.hex()),
        (Command(0xCA, data=b"\xaa", le=257), "000001aa0101"),
    ):
        assert command.encode().hex() == "00ca0000" + body
        assert apdu.decode_command(command.encode()) == command


def test_lengths_that_do_not_fit_are_refused():
    for text in (
        "",
        "00ca00",
        "00ca000002aa",
        "00ca000001aa0000",
        "00ca00000000",
        "00ca0000000001aa00",
        "00ca00000000000000",
    ):
        with refused("bad-apdu"):
            apdu.decode_command(bytes.fromhex(text))
    for command in (Command(0x100), Command(0xCA, le=65537), Command(0xDA, data=bytes(65536))):
        with refused("out-of-range"):
            command.encode()


def test_the_worked_command_of_iso_24787_is_parsed_and_rebuilt():
    command = apdu.decode_command(ANNEX_A)
    found = restore(unwrapped(command.data), Bit(format_type=6))
    assert (command.ins, len(found.minutiae)) == (0x21, 38)
    assert (found.minutiae[0].x, found.minutiae[0].y) == (0x25 * 100, 0x5D * 100)
    assert (
        Command(apdu.VERIFY | apdu.BER, data=prepare(found, Bit(format_type=6)).wrapped()).encode() == ANNEX_A
    )


def test_status_words_are_named_errors():
    assert apdu.decode_response(b"\xaa\x90\x00").checked() == b"\xaa"
    for word, code in (
        (0x6983, "card-blocked"),
        (0x63C2, "card-no-match"),
        (0x6A82, "card-not-found"),
        (0x6F42, "card-refused"),
    ):
        with refused(code) as caught:
            Response(status=word).checked()
        assert caught.error.status == word
    assert [status.tries_left(word) for word in (0x63C0, 0x63CF, 0x6300)] == [0, 15, None]


def test_an_answer_without_a_status_word():
    with refused("card-mute"):
        apdu.decode_response(b"")
