from sidkit_core.records import sid
from sidkit_core.wire import capture
from support.issuers import DATES, MIDNIGHTS, TEXTS, finger, payload
from support.portable import refused

PLAIN = capture.decode(payload())
HOUR = 3600


def read(**departures):
    return capture.decode(payload(**departures) + b"\r\n")


def codes(document):
    return [notice.code for notice in document.warnings]


def days(document):
    return document.holder.date_of_birth, document.holder.issue_date, document.holder.expiry_date


def named(*names):
    return TEXTS[:2] + tuple(name.encode() if isinstance(name, str) else name for name in names) + TEXTS[4:]


DEPARTURES = (
    ({"filler": b" "}, ["text-filler"]),
    ({"filler": b"\xff"}, ["text-filler"]),
    ({"filler": b"OLD \1\xc3\0NAME"}, ["text-filler"]),
    ({"country_order": "little"}, ["country-byte-order"]),
    ({"date_order": "little"}, ["date-byte-order"]),
    ({"times": (-8 * HOUR,) * 3}, ["local-midnight"]),
    ({"padded_to": 566}, ["finger-padding"]),
    ({"padded_to": 566, "bioapi_length": lambda _: 566, "record_length": lambda _: 550}, ["finger-padding"]),
    ({"padded_to": 332, "bioapi_length": lambda _: 332}, ["finger-padding"]),
    ({"room": 264}, ["finger-padding"]),
    ({"bioapi_length": lambda used: used - 16}, ["bioapi-length"]),
    ({"bioapi_length": lambda used: used + 120}, ["bioapi-length"]),
    ({"bioapi_length": lambda _: 0x238}, ["bioapi-length"]),
    ({"padded_to": 332, "bioapi_length": lambda _: 332 + 120}, ["finger-padding", "bioapi-length"]),
    ({"record_length": lambda used: used}, ["record-length"]),
    ({"record_length": lambda used: used - 38}, ["record-length"]),
)


def test_each_departure_is_read_and_has_its_own_warning():
    assert (days(PLAIN), codes(PLAIN)) == (DATES, [])
    for departures, warnings in DEPARTURES:
        document = read(**departures)
        assert (document.holder, document.fingers, codes(document)) == (PLAIN.holder, PLAIN.fingers, warnings)
        assert document.payload == payload(**departures)


def test_departures_come_together():
    document = read(
        texts=named("SÃO JOÃO", "MARIA"),
        filler=b"STALE",
        country_order="little",
        date_order="little",
        times=(-HOUR, -2 * HOUR, -2 * HOUR),
        fingers=(finger(0, 30, 254), finger(0, 27, 255)),
        padded_to=566,
        bioapi_length=lambda used: used - 16,
    )
    assert document.holder == PLAIN.holder.replace(primary_identifier="SÃO JOÃO")
    assert document.fingers == [stored.replace(position=0, quality=0) for stored in PLAIN.fingers]
    assert len(set(codes(document))) == len(codes(document)) == 9


def test_midnight_in_any_zone_with_summer_time_on_any_date():
    for quarters in range(-35, 44):
        for summer in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 1, 1)):
            assert days(read(times=[-900 * quarters - HOUR * hour for hour in summer])) == DATES


def test_the_other_dates_may_be_any_time_of_the_local_day():
    for zone in (-5 * HOUR, 0, 8 * HOUR):
        for time in (1, 40_000, 86_399):
            assert days(read(times=(-zone, time - zone, time - zone))) == DATES
    assert days(read(times=(-2 * HOUR, -HOUR, 86_399 - HOUR))) == DATES


def test_beside_the_date_line_the_issuer_or_summer_time_tells_the_side():
    assert days(read(times=(-13 * HOUR, -12 * HOUR, -12 * HOUR), countries=(554, 608))) == DATES
    assert days(read(times=(11 * HOUR,) * 3, countries=(570, 608))) == DATES
    assert days(read(times=(-12 * HOUR, -11 * HOUR, -11 * HOUR))) == DATES
    assert days(read(times=(10 * HOUR, 9 * HOUR, 9 * HOUR))) == DATES


def test_countries_that_fit_either_way_follow_the_dates():
    for order in ("big", "little"):
        assert read(countries=(512, 768), country_order=order, date_order=order).holder.nationality == 768


def test_an_expiry_at_the_hour_of_issue_shows_the_byte_order():
    seconds = (344_304_000, 1_643_529_825, 1_801_296_225)  # likely dates in the other order too
    times = [at - MIDNIGHTS[name] for at, name in zip(seconds, ("birth", "issue", "expiry"))]
    assert days(read(times=times, date_order="little")) == ((1980, 11, 29), (2022, 1, 30), (2027, 1, 30))


def test_the_encoding_is_told_from_the_letters():
    for written, name in (
        ("Belém", "Belém"),
        ("Kjær", "Kjær"),
        ("VŨ NGUYỄN", "VŨ NGUYỄN"),
        ("Образцов", "Образцов"),
        ("Ши", "Ши"),
        ("Жук Жуковский".encode()[:20], "Жук Жуковс"),
        (b"MAT\xda\xa6", "MATÚŠ"),
        (b"TOM\xc1\xa6", "TOMÁŠ"),
        (b"JOS\xc9\xa0MARIA", "JOSÉ\xa0MARIA"),
        (b"A" * 19 + b"\xc9", "A" * 19 + "É"),
    ):
        assert read(texts=named(written, "")).holder.primary_identifier == name
    assert read(texts=named(b"A" * 19 + b"\xc3", "JOÃO")).holder.primary_identifier == "A" * 19
    assert read(texts=named("ĦILI", "ĠORĠ")).holder.primary_identifier == "ĦILI"
    with refused("damaged"):
        read(texts=named("A\u202eB", ""))


def test_what_reads_two_ways_is_refused():
    either = (
        0x21000020 - MIDNIGHTS["birth"],
        0x6A000069 - MIDNIGHTS["issue"],
        0x73000072 - MIDNIGHTS["expiry"],
    )
    for departures in (
        {"times": (12 * HOUR,) * 3},
        {"texts": named("ĦILI", "")},
        {"countries": (512, 512), "times": either},
    ):
        with refused("ambiguous-layout") as caught:
            capture.decode(payload(**departures), vouched=True)
        assert "two ways" in caught.error.message


def test_only_vouched_bytes_may_have_a_filler_that_looks_like_a_suffix():
    with refused("damaged"):
        read(filler=b"\r")
    assert capture.decode(payload(filler=b"\r"), vouched=True).holder == PLAIN.holder


def test_no_departure_hides_a_lost_byte():
    few = (finger(2, 2), finger(7, 2))
    for departures, _ in DEPARTURES[:7] + DEPARTURES[10:11]:
        whole = payload(fingers=few, **departures)
        for at in list(range(21, 70)) + list(range(len(whole) - 121, len(whole))):
            with refused("damaged"):
                capture.decode(whole[:at] + whole[at + 1 :] + b"\r")


def test_vouched_bytes_that_cannot_be_read_are_not_blamed_on_the_scan():
    whole = payload()
    for data in (
        whole[:-1],
        whole[16:],
        whole.replace(b" 11\0", b" 20\0"),
        payload(countries=(0x5048, 0x5048)),
    ):
        with refused("unknown-layout") as caught:
            capture.decode(data, vouched=True)
        assert "scan" not in caught.error.message


def test_text_that_would_be_read_as_utf8_is_not_written():
    with refused("bad-field"):
        sid.encode(PLAIN.holder.replace(place_of_birth="BelÃ©m"), PLAIN.fingers)
