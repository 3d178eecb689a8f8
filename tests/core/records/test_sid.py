from sidkit_core.finger import LEFT_INDEX, LEFT_THUMB, RIGHT_INDEX
from sidkit_core.minutiae import BIFURCATION, ENDING, Minutia, Template
from sidkit_core.records import holder, sid
from support import specimens
from support.portable import refused

FINGERS = [
    Template([Minutia(10_000, 2_560, 90 * 32, ENDING), Minutia(0, 59_990, 0, BIFURCATION)], RIGHT_INDEX, 80),
    Template([], LEFT_THUMB),
]

# Written out from the tables of Annexes A and B.
PAYLOAD = (
    b"\0\0\0\x38\x01\x04\x01\x01\x02\x03\x50\x02\0\0\0\x08"
    b"FMR\0 11\0\0\x28\0\0\0\xc6\x04\x9f\0\xc5\0\xc5\x01\0"
    b"\x02\0\x50\x02\x43\xe8\x01\x00\x40\x80\x00\x17\x6f\x00"
    b"\x06\0\x65\0"
    b"\x02\x60X00000001P0000001\0\0\0\0\0\0\x78\x73\x1b\x80"
    + b"SPECIMEN" + bytes(12) + b"NUMBER 1" + bytes(12) + b"\x02\x60ILOILO" + bytes(14)
    + b"\x22\x61\x5e\x00f\x65\xa4\x75\x80MANILA" + bytes(14)
)  # fmt: skip
TEXT = len(PAYLOAD) - holder.SIZE


def changed(at, data):
    return PAYLOAD[:at] + data + PAYLOAD[at + len(data) :]


def codes(payload):
    return [notice.code for notice in sid.decode(payload).warnings]


def test_writes_the_annexes_layout():
    assert sid.encode(specimens.holder(), FINGERS) == PAYLOAD


def test_reads_the_annexes_layout():
    document = sid.decode(PAYLOAD)
    assert (document.holder, document.fingers) == (specimens.holder(), FINGERS)
    assert (document.profile, document.warnings) == (sid.MINUTIAE, [])
    assert document.holder.document_id == "608/X00000001"


def test_the_days_of_issue_and_expiry_are_valid():
    days = ((2024, 1, 14), (2024, 1, 15), (2034, 1, 14), (2034, 1, 15), None)
    expected = ["not-yet-valid", "valid", "valid", "expired", "date-unknown"]
    assert [sid.decode(PAYLOAD).status(day) for day in days] == expected


def test_harmless_departures_are_warnings():
    assert codes(changed(0, b"\x38\0\0\0\x01\x04\x01\x01\x03\x02\x50\x02\x08\0\0\0")) == ["byte-order"]
    assert codes(changed(11, b"\1")) == ["bioapi-header"]
    assert codes(changed(36, b"\2")) == ["finger-count"]
    assert codes(changed(37, b"\1")) == ["view-count"]


def test_spellings_that_mean_the_same():
    for at, data in (
        (TEXT + 95, b"F"),
        (TEXT + 96, b"\x65\xa5\xc6\xff"),  # the last second of the day
        (TEXT + 29, b"SPECIMEN            "),
        (28, bytes(4)),  # no image size
        (39, b"\x10"),  # view 1
    ):
        document = sid.decode(changed(at, data))
        assert (document.holder, document.fingers) == (specimens.holder(), FINGERS)


def test_what_could_change_a_result_is_refused():
    for code, at, data in (
        ("not-a-sid", 16, b"FIR"),
        ("damaged", 21, b"2"),
        ("damaged", 25, b"\x29"),
        ("damaged", 36, b"\3"),
        ("bad-position", 38, b"\x0b"),
        ("damaged", 39, b"\5"),
        ("damaged", 41, b"\3"),
        ("bad-minutiae", 42, b"\xc3"),
        ("bad-minutiae", 44, b"\x41"),
        ("bad-minutiae", 49, b"\x17\x70"),
        ("bad-field", TEXT, b"\x03\xe8"),
        ("bad-field", TEXT + 2, bytes(9)),
        ("bad-field", TEXT + 25, b"\x60"),
        ("bad-field", TEXT + 30, b"\x1b"),
        ("bad-field", len(PAYLOAD) - 1, b"A"),
        ("bad-field", TEXT + 91, b"\x70"),
        ("bad-field", TEXT + 95, b"?"),
    ):
        with refused(code):
            sid.decode(changed(at, data))


def test_wrong_length():
    with refused("cut-short"):
        sid.decode(PAYLOAD[:-1])
    with refused("damaged"):
        sid.decode(PAYLOAD + b"\0")


def test_the_quality_0x66_is_not_enrolled():
    assert not sid.decode(changed(40, b"\x66")).fingers[0].enrolled


def test_a_quality_that_was_not_measured_does_not_unenrol():
    fingers = [FINGERS[0].replace(quality=254), FINGERS[1]]
    assert specimens.document(fingers=fingers).fingers[0] == FINGERS[0].replace(quality=0)


def test_an_only_name_is_read_in_either_field_and_written_in_the_first():
    assert sid.decode(changed(TEXT + 29, bytes(20))).holder.secondary_identifier == "NUMBER 1"
    with refused("bad-field"):
        specimens.payload(primary_identifier="")


def test_dates_before_1970_and_after_2038():
    for birth, issue in (
        ((1969, 12, 31), (2024, 1, 15)),
        ((1938, 1, 1), (2024, 1, 15)),
        ((2040, 5, 6), (2060, 1, 1)),
    ):
        changes = {"date_of_birth": birth, "issue_date": issue, "expiry_date": (2106, 2, 7)}
        assert specimens.document(fingers=FINGERS, **changes).holder == specimens.holder(**changes)


def test_what_cannot_be_stored_is_not_written():
    for changes in (
        {"primary_identifier": "A" * 21},
        {"document_number": "1234567890"},
        {"place_of_birth": "ŁÓDŹ"},
        {"place_of_birth": "A\nB"},
        {"gender": "F"},
        {"nationality": 1000},
        {"expiry_date": (2106, 2, 8)},
        {"date_of_birth": (1901, 12, 13)},
        {"date_of_birth": (1910, 1, 1), "issue_date": (2050, 1, 1), "expiry_date": (2055, 1, 1)},
    ):
        with refused("bad-field"):
            specimens.payload(fingers=FINGERS, **changes)


def test_two_different_positions_are_needed():
    for fingers in (FINGERS[:1], [FINGERS[0], FINGERS[0]], [FINGERS[0], Template([])]):
        with refused("bad-position"):
            sid.encode(specimens.holder(), fingers)


def test_the_52_best_minutiae_are_stored():
    whole = [specimens.template(1, 0, position, 70) for position in (RIGHT_INDEX, LEFT_INDEX)]
    document = specimens.document(fingers=whole)
    assert len(document.payload) == 686
    stored = {(minutia.x, minutia.y) for minutia in document.fingers[0].minutiae}
    kept = [m.quality for m in whole[0].minutiae if (m.x, m.y) in stored]
    assert len(kept) == 52
    assert min(kept) == sorted(m.quality for m in whole[0].minutiae)[-52]


def test_a_finger_far_down_a_page_is_moved_to_the_corner():
    far = Template([Minutia(70_000, 90_000, 0), Minutia(75_000, 82_000, 0)], RIGHT_INDEX)
    stored = specimens.document(fingers=[far, FINGERS[1]]).fingers[0]
    assert stored.minutiae == [Minutia(0, 8_000, 0), Minutia(5_000, 0, 0)]
