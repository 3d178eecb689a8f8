from sidkit_core.base import dates, latin9
from support.portable import refused

DAYS = {
    (1970, 1, 1): 0,
    (1969, 12, 31): -1,
    (1901, 12, 14): -24_855,
    (2000, 2, 29): 11_016,
    (2038, 1, 20): 24_856,
    (2100, 3, 1): 47_541,
}


def test_days_both_ways():
    for date, days in DAYS.items():
        assert dates.to_days(date) == days
        assert dates.from_days(days) == date


def test_days_that_do_not_exist():
    for date in ((2100, 2, 29), (2023, 2, 29), (2024, 4, 31), (2024, 13, 1), (2024, 1, 0)):
        with refused("bad-date"):
            dates.to_days(date)


def test_iso_date_is_padded():
    assert dates.iso((1988, 2, 9)) == "1988-02-09"


def test_letters_that_latin_1_lacks():
    assert latin9.encode("€ŠšŽžŒœŸé") == b"\xa4\xa6\xa8\xb4\xb8\xbc\xbd\xbe\xe9"
    assert latin9.decode(b"\xa6IMI\xb4 \xd1") == "ŠIMIŽ Ñ"


def test_letters_that_latin_9_lacks():
    for text in ("½", "¤", "Ł", "Ж", "李"):
        assert latin9.encode(text) is None


def test_controls():
    assert [byte for byte in (0, 31, 32, 126, 127, 159, 160) if latin9.has_control(bytes([byte]))] == [
        0,
        31,
        127,
        159,
    ]
