from sidkit_core.errors import InputError
from sidkit_core.mrz.layout import ALPHABET, LAYOUTS, check_digit, password
from sidkit_core.mrz.writing import write
from sidkit_core.mrz.zone import decode, from_scan
from support.portable import Random, refused

# The specimens of Doc 9303, parts 4 to 6.
TD1 = "I<UTOD231458907<<<<<<<<<<<<<<<\n7408122F1204159UTO<<<<<<<<<<<6\nERIKSSON<<ANNA<MARIA<<<<<<<<<<"
TD2 = "I<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<\nD231458907UTO7408122F1204159<<<<<<<6"
TD3 = "P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<\nL898902C36UTO7408122F1204159ZE184226B<<<<<10"
LONG = "I<UTOD23145890<7349<<<<<<<<<<<\n3407127M9507122UTO<<<<<<<<<<<2\nSTEVENSON<<PETER<JOHN<<<<<<<<<"


def anna(format="TD1", **changes):
    fields = {
        "issuing_state": "UTO",
        "document_number": "D23145890",
        "expiry_date": (2012, 4, 15),
        "primary_identifier": "Eriksson",
        "secondary_identifier": "Anna Maria",
        "nationality": "UTO",
        "date_of_birth": (1974, 8, 12),
        "gender": "f",
    }
    fields.update(changes)
    return write(format, **fields)


def test_the_standards_specimens_are_read():
    for text, format, number in (
        (TD1, "TD1", "D23145890"),
        (TD2, "TD2", "D23145890"),
        (TD3, "TD3", "L898902C3"),
    ):
        zone = decode(text)
        assert (zone.format, zone.document_id, zone.lines) == (format, "UTO/" + number, text.split())
        assert (zone.primary_identifier, zone.secondary_identifier) == ("ERIKSSON", "ANNA MARIA")
        assert (zone.date_of_birth, zone.gender, zone.expiry_date) == ((1974, 8, 12), "f", (2012, 4, 15))
        assert [notice.code for notice in zone.warnings] == ["other-document"]
        assert decode(text.replace("\n", "").encode()) == zone
    assert decode(TD3).optional_data == "ZE184226B"


def test_the_standards_specimens_are_written():
    assert anna(document_code="I").lines == TD1.split()
    assert anna("TD2", document_code="I").lines == TD2.split()
    passport = anna("TD3", document_code="P", document_number="L898902C3", optional_data="ZE184226B")
    assert passport.lines == TD3.split()
    assert (anna().document_code, anna("TD3").document_code, anna().warnings) == ("IS", "PK", [])


def test_the_password_keeps_a_short_numbers_filler_and_a_long_number_whole():
    assert password("L898902C", "690806", "940623") == "L898902C<369080619406236"
    short = anna(document_number="L898902C", date_of_birth=(1969, 8, 6), expiry_date=(1994, 6, 23))
    assert short.password == "L898902C<369080619406236"
    assert decode(LONG).password == "D23145890734934071279507122"
    with refused("bad-field"):
        password("l898902c", "690806", "940623")


def test_long_numbers():
    assert (decode(LONG).document_number, decode(LONG).optional_data) == ("D23145890734", "")
    for format, number in (("TD1", "D231458901"), ("TD1", "D23145890" + "1" * 13), ("TD2", "D2314589012345")):
        assert anna(format, document_number=number).document_number == number
    assert anna(document_number="D231458901", optional_data="A1").optional_data == "A1"
    for format, number in (("TD3", "D231458901"), ("TD2", "D23145890123456")):
        with refused("bad-field"):
            anna(format, document_number=number)


def test_every_changed_digit_is_noticed():
    for text in (TD1, TD2, TD3, LONG):
        for place, character in enumerate(text):
            if character in "0123456789":
                with refused("bad-check-digit"):
                    decode(text[:place] + str((int(character) + 1) % 10) + text[place + 1 :])


def test_an_empty_personal_number_has_a_filler_or_a_zero_as_its_check_digit():
    text = anna("TD3").text
    assert text[-2] == "0"
    assert decode(text[:-2] + "<" + text[-1]).optional_data == ""


def test_unknown_parts_of_a_birth():
    for birth, written in (((1974, 8, 0), "7408<<"), ((2000, 0, 0), "00<<<<"), ((0, 0, 0), "<<<<<<")):
        zone = anna(date_of_birth=birth)
        assert (zone.date_of_birth, zone.lines[1][:7]) == (birth, written + check_digit(written))
    for changes in ({"date_of_birth": (1974, 2, 30)}, {"expiry_date": (2030, 0, 0)}):
        with refused("bad-date"):
            anna(**changes)


def test_a_birth_is_in_the_last_century_that_is_before_today_and_the_expiry():
    text = anna(date_of_birth=(1928, 6, 1), expiry_date=(2035, 1, 1)).text
    assert decode(text, (2026, 12, 20)).date_of_birth == (1928, 6, 1)
    assert decode(text, (2028, 6, 1)).date_of_birth == (2028, 6, 1)
    assert decode(LONG, (2040, 1, 1)).date_of_birth == (1934, 7, 12)
    assert decode(LONG).expiry_date == (1995, 7, 12)
    with refused("bad-field"):
        anna(expiry_date=(2080, 1, 1))


def test_the_day_of_expiry_is_valid():
    days = ((2012, 4, 15), (2012, 4, 16), None)
    assert [anna().status(day) for day in days] == ["valid", "expired", "date-unknown"]


def test_a_name_that_is_cut_ends_in_a_letter_and_says_so():
    for primary, secondary, line in (
        ("Nilavadhanananda", "Chayapa Dejthamrong", "NILAVADHANANANDA<<CHAYAPA<DEJT"),
        ("Nilavadhanananda", "Chayapa Dej Krasuang", "NILAVADHANANANDA<<CHAYAPA<DE<K"),
        ("Bennelong Wooloomooloo Warrandyte", "Dingo", "BENNELONG<WOOLOOMOOLOO<WARR<<D"),
    ):
        zone = anna(primary_identifier=primary, secondary_identifier=secondary)
        assert (zone.lines[2], zone.truncated, zone.warnings[0].code) == (line, True, "name-truncated")
    single = anna(primary_identifier="d'Arc-Smith", secondary_identifier="")
    assert (single.primary_identifier, single.secondary_identifier, single.truncated) == (
        "DARC SMITH",
        "",
        False,
    )


def test_codes_that_are_no_iso_country():
    zone = anna(issuing_state="D", nationality="XXA", gender="x")
    assert (zone.lines[0][:5], zone.issuing_state, zone.nationality, zone.gender) == (
        "ISD<<",
        "D",
        "XXA",
        "x",
    )


def test_a_scanners_additions_are_left_aside():
    for text in (TD1, TD2, TD3):
        for before, after in ((b"", b""), (b"\x02]o2", b"\r\n\x03"), (b"O3", b"\t")):
            assert from_scan(before + text.replace("\n", "\r").encode() + after) == decode(text)
    with refused("not-a-zone"):
        from_scan(b"<note>some other bar code</note>")


def test_what_is_no_zone_is_refused():
    for text in ("", b"", TD1[:-1], TD1.lower(), b"\xff" * 90, "<" * 90, "V" + TD3[1:], TD1 * 9):
        with refused("not-a-zone"):
            decode(text)


def test_any_change_is_refused_or_leaves_the_dates_alone():
    random = Random(1)
    for _ in range(600):
        zone = anna(LAYOUTS[random.between(0, 2)].name)
        place = random.between(0, len(zone.text) - 1)
        try:
            read = decode(zone.text[:place] + ALPHABET[random.between(0, 36)] + zone.text[place + 1 :])
        except InputError:
            continue
        assert (read.date_of_birth, read.expiry_date) == (zone.date_of_birth, zone.expiry_date)
