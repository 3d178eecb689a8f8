"""The records here are spelled out by hand from the standards' layouts."""

from sidkit_core.records import image_record
from sidkit_core.records.image_record import ImageRecord, decode, encode
from support.portable import refused
from support.records import null_iris, spelled

FINGER, SCALE = "46495200 30313000", "02 00c5 00c5 00c5 00c5 08 00"
VIEW = "00000014 07 01 01 3c 00 0003 0002 00 010203040506"
SAMPLES = {
    image_record.FINGER_2005: spelled(FINGER, "000000000034 00b5 001f 01", SCALE, "0000", VIEW),
    image_record.INCITS_381: spelled(FINGER, "000000000038 00420011 00b5 001f 01", SCALE, "0000", VIEW),
    image_record.FINGER_2003: spelled(FINGER, "00000034 00b5 01", SCALE, "000000000000", VIEW),
    image_record.FINGER_2011: spelled(
        "46495200 30323000 0000004e 0001 01 01", "0000003e 07e80c0f1123140000 0e abcd 00b5 01 3cabcd0123",
        "01 004003 07 00", SCALE, "00 0003 0002 00000006 010203040506 0201 0006 aabb",
    ),
    image_record.INCITS_385: spelled(
        "46414300 30313000 0000003c 0001", "0000002e 0001 02 01 06 00044d 0001 000000 000000",
        "01 c1 0010 0020 0000", "01 00 0003 0002 01 02 0000 0000 010203040506",
    ),
}  # fmt: skip


def test_every_edition_is_told_by_its_structure_and_written_back():
    for edition, data in SAMPLES.items():
        record = decode(data)
        (image,) = record.images
        assert (record.edition, record.warnings, image.data) == (edition, [], b"\1\2\3\4\5\6")
        assert (image.fields["width"], image.fields["height"]) == (3, 2)
        assert encode(record) == data


def test_iso_counts_fingers_and_incits_counts_images():
    (image,) = decode(SAMPLES[image_record.FINGER_2005]).images
    for edition, count in ((image_record.FINGER_2005, 1), (image_record.INCITS_381, 2)):
        images = decode(encode(ImageRecord(edition, [image, image]))).images
        assert [other.fields["finger_count"] for other in images] == [count, count]


def test_the_null_iris_is_that_of_table_10():
    assert encode(null_iris()) == spelled(
        "49495200 30323000 00000045 0001 00 00", "00000035 ffffffffffffffffff 00 0000 0000 00",
        "0001 00 07 02 55 0001 0001 08", "0000" * 9, "00000001 00",
    )  # fmt: skip


def test_padding_is_not_taken_for_another_image():
    record = decode(SAMPLES[image_record.INCITS_381] + bytes(64))
    assert len(record.images) == 1 and [warning.code for warning in record.warnings] == ["trailing-bytes"]


def test_a_record_cut_anywhere_is_refused():
    for data in SAMPLES.values():
        for size in range(4, len(data)):
            with refused("cut-short"):
                decode(data[:size])


def test_images_under_one_header_must_agree():
    (image,) = decode(SAMPLES[image_record.FINGER_2005]).images
    fields = dict(image.fields)
    fields["x_resolution"] = 394
    with refused("mixed-images"):
        encode(ImageRecord(image_record.FINGER_2005, [image, image.replace(fields=fields)]))


def test_an_edition_that_we_do_not_know_is_refused():
    with refused("unknown-version"):
        decode(b"IIR\x00010\x00" + bytes(60))
