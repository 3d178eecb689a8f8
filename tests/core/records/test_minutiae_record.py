"""The records here are spelled out by hand from the standards' layouts."""

from sidkit_core.minutiae import BIFURCATION, ENDING, Minutia, Template
from sidkit_core.records import extended_data
from sidkit_core.records.editions import INCITS_2004, INCITS_2007, INCITS_2009, ISO_2005, ISO_2011
from sidkit_core.records.minutiae_record import Details, MinutiaeRecord, decode, encode, examine
from support.portable import Random, refused
from support.records import spelled

START_2, START_3 = "464d5200 20323000", "464d5200 30333000"
FRAME = "0100 0120 00c8 00c8"  # 256 x 288 pixels of 50 micrometres
IN_ISO_STEPS, IN_INCITS_STEPS = "4064 000e 40 5a 80c8 0118 c0 32", "4064 000e 2d 5a 80c8 0118 87 32"
VIEW = Template(
    [Minutia(5000, 700, 90 * 32, ENDING, 90), Minutia(10000, 14000, 270 * 32, BIFURCATION, 50)], 7, 60, 2
)
LATER_VIEW = ("07 00 02 3c 0006 0037", FRAME, "02", IN_INCITS_STEPS, "0000")


SAMPLES = {
    ISO_2005: spelled(START_2, "0000002a 80b5", FRAME, "0100 07023c02", IN_ISO_STEPS, "0000"),
    INCITS_2004: spelled(START_2, "002c 00420011 80b5", FRAME, "0100 07023c02", IN_INCITS_STEPS, "0000"),
    INCITS_2007: spelled(START_3, "00000033 00420011 00b5 0100", *LATER_VIEW),
    INCITS_2009: spelled(START_3, "00000034 00420011 00 00b5 0100", *LATER_VIEW),
    ISO_2011: spelled(
        START_3, "00000046 0001 01", "00000037 07e80c0f1123140000 0e abcd 00b5 01 3cabcd0123 01 004003",
        "07 00 00c8 00c8 02 0100 0120 60 02", IN_ISO_STEPS, "0000",
    ),
}  # fmt: skip
ISO, INCITS = SAMPLES[ISO_2005], SAMPLES[INCITS_2004]


def changed(data, offset, digits):
    new = spelled(digits)
    return data[:offset] + new + data[offset + len(new) :]


def codes(data):
    return [warning.code for warning in decode(data).warnings]


def with_blocks(edition, *blocks):
    record = decode(SAMPLES[edition])
    record.details[0].extended = extended_data.join([(kind, spelled(digits)) for kind, digits in blocks])
    return record


def blocks_after(record, edition):
    return extended_data.split(decode(encode(record, edition)).details[0].extended)[0]


def test_every_edition_is_told_by_its_structure_and_gives_the_same_finger():
    for edition, data in SAMPLES.items():
        record = decode(data)
        assert (record.edition, record.views, record.warnings) == (edition, [VIEW], [])
        assert (record.width, record.height, record.x_resolution, record.y_resolution) == (256, 288, 200, 200)


def test_a_record_is_written_back_byte_for_byte():
    for edition in (ISO_2005, ISO_2011, INCITS_2004):
        assert encode(decode(SAMPLES[edition]), edition) == SAMPLES[edition]


def test_incits_becomes_iso():
    assert encode(decode(INCITS), ISO_2005) == ISO


def test_a_new_record_numbers_the_views_of_each_finger():
    record = MinutiaeRecord([VIEW, VIEW.replace(position=2), VIEW], 256, 288)
    for edition in (ISO_2005, ISO_2011, INCITS_2004):
        assert [view.fields["view_number"] for view in decode(encode(record, edition)).details] == [0, 0, 1]


def test_incits_has_a_long_form_of_length():
    long = INCITS[:8] + spelled("0000 00000030") + INCITS[10:]
    assert (decode(long).edition, decode(long).views, codes(long)) == (INCITS_2004, [VIEW], [])
    vendor = Details(decode(INCITS).details[0].fields, extended_data.join([(0x0144, bytes(40_000))]))
    data = encode(decode(INCITS).replace(views=[VIEW, VIEW], details=[vendor, vendor]), INCITS_2004)
    assert data[8:14] == len(data).to_bytes(6, "big") and decode(data).views == [VIEW, VIEW]


def test_minutiae_of_five_bytes_have_no_quality():
    data = SAMPLES[ISO_2011]
    short = changed(changed(data[:-16], 8, "00000044"), 15, "00000035") + spelled(
        "50 02 4064000e40 80c80118c0 0000"
    )
    assert decode(short).views[0].minutiae == [minutia.replace(quality=0) for minutia in VIEW.minutiae]
    assert encode(decode(short), ISO_2011) == short


def test_views_of_different_resolutions_keep_their_scale():
    fields = decode(SAMPLES[ISO_2011]).details[0].fields
    fine = dict(fields)
    fine.update({"x_resolution": 400, "y_resolution": 400, "width": 800})
    record = MinutiaeRecord([VIEW, VIEW], 0, 0, edition=ISO_2011, details=[Details(fields), Details(fine)])
    record = decode(encode(record, ISO_2011))
    assert (record.views, record.width) == ([VIEW, VIEW], 400)
    assert decode(encode(record, ISO_2005)).views == [VIEW, VIEW]


def test_harmless_departures_are_warnings():
    assert codes(ISO + bytes(100)) == ["trailing-bytes"]
    assert codes(changed(ISO, 8, "00000029")) == codes(changed(ISO, 8, "00000000")) == ["wrong-length"]
    assert codes(changed(ISO + bytes(86), 8, "00000080")) == ["wrong-length"]
    assert codes(changed(ISO[:-2], 8, "00000028")) == ["no-extended-length"]
    assert codes(changed(INCITS, 4, "30")) == ["wrong-version"]
    assert codes(changed(ISO, 28, "c0")) == ["reserved-bits"]
    assert codes(changed(ISO, 18, "01f401f4")) == ["odd-resolution"]


def test_what_could_change_a_result_is_refused():
    faults = (
        ("bad-angle", changed(INCITS, 34, "c0")),
        ("no-resolution", changed(ISO, 18, "0000")),
        ("wrong-length", changed(ISO, 22, "00")),
        ("cut-short", changed(ISO, 22, "02")),
        ("cut-short", changed(ISO, 27, "01")),
        ("bad-record", changed(SAMPLES[ISO_2011], 54, "70")),
        ("too-large", changed(SAMPLES[ISO_2011], 12, "0100")),
        ("unknown-version", changed(ISO, 4, "303430")),
        ("unknown-format", b"FIR\0" + ISO[4:]),
    )
    for code, data in faults:
        with refused(code):
            decode(data)


def test_a_record_cut_anywhere_is_refused():
    for data in SAMPLES.values():
        for size in range(4, len(data)):
            with refused("cut-short"):
                decode(data[:size])


def test_a_faulty_record_can_still_be_examined():
    record, reader = examine(changed(INCITS, 34, "c0"))
    assert len(record.views[0].minutiae) == 2 and [fault.code for fault in reader.faults] == ["bad-angle"]
    assert ("view 1", "impression", 27, 1, 2) in reader.trail


def test_what_does_not_fit_is_not_written():
    for minutia in (
        Minutia(900_000, 0, 0),
        Minutia(-100, 0, 0),
        Minutia(0, 0, 0, 3),
        Minutia(0, 0, 0, 1, 300),
    ):
        with refused("out-of-range"):
            encode(MinutiaeRecord([Template([minutia])], 1, 1))
    with refused("out-of-range"):
        encode(MinutiaeRecord([Template(VIEW.minutiae * 128)], 1, 1))
    with refused("unknown-format"):
        encode(decode(ISO), INCITS_2009)


def test_cores_and_deltas_are_translated_between_the_families():
    in_iso, in_incits = "01 4010 0020 40 01 4030 0040 0080c0", "41 0010 0020 2d 41 0030 0040 005a87"
    assert blocks_after(with_blocks(ISO_2005, (2, in_iso)), INCITS_2004) == [(2, spelled(in_incits))]
    assert blocks_after(with_blocks(INCITS_2004, (2, in_incits)), ISO_2011) == [(2, spelled(in_iso))]
    mixed = with_blocks(ISO_2005, (2, "02 4010 0020 40 0030 0040 00"))
    assert blocks_after(mixed, INCITS_2004) == [(2, spelled("02 0010 0020 0030 0040 00"))]


def test_other_blocks_are_carried_where_the_edition_has_them():
    record = with_blocks(ISO_2005, (1, "00 010205"), (3, "80 90 02 e4"), (0x0144, "bc36"))
    counts, vendor = (1, spelled("00010205")), (0x0144, spelled("bc36"))
    assert blocks_after(record, ISO_2011) == [counts, (3, spelled("00000000 809002e4")), vendor]
    assert blocks_after(record, INCITS_2004) == [counts, vendor]
    assert blocks_after(decode(encode(record, ISO_2011)), ISO_2005) == blocks_after(record, ISO_2005)


def test_a_block_length_may_or_may_not_count_its_header():
    blocks = [(0x0221, b"abcdef"), (1, b"\0")]
    assert extended_data.split(spelled("0221 000a 616263646566 0001 0005 00")) == (blocks, True)
    assert extended_data.split(spelled("0221 0006 616263646566 0001 0001 00")) == (blocks, True)
    assert extended_data.split(spelled("0221 000a 616263646566 0001 0009 00")) == (blocks, False)


def test_a_full_view_survives_every_edition():
    random = Random(3)
    minutiae = [
        Minutia(
            random.between(0, 16383) * 50, random.between(0, 16383) * 50, 2880 * random.between(0, 3), 2, 9
        )
        for _ in range(255)
    ]
    record = MinutiaeRecord([Template(minutiae, 10, 100, 8)], 16384, 16384, 200, 200)
    for edition in (ISO_2005, ISO_2011, INCITS_2004):
        assert decode(encode(record, edition)).views == record.views
