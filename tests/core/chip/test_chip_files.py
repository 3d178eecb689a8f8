from sidkit_core import tlv
from sidkit_core.chip import details, faces, files
from sidkit_core.chip.details import Details
from sidkit_core.chip.faces import Face
from sidkit_core.mrz.zone import Zone
from support.portable import refused

DG11, DG12 = files.GROUPS[11], files.GROUPS[12]
UTOPIA = Zone("I<UTOD231458907<<<<<<<<<<<<<<<7408122F1204159UTO<<<<<<<<<<<6ERIKSSON<<ANNA<MARIA<<<<<<<<<<")
JPEG, CODE_STREAM = b"\xff\xd8\xff\xe0" + bytes(300), b"\xff\x4f\xff\x51" + bytes(40_000)


def test_ef_com_gives_versions_and_groups():
    common = files.decode_common(bytes.fromhex("60145F0104303130365F36063034303030305C026175"))
    assert common == files.Common("1.6", "4.0.0", [1, 2])
    assert files.decode_common(files.encode_common([1, 2, 14])).groups == [1, 2, 14]


def test_dg1_holds_the_zone():
    dg1 = files.encode_zone(UTOPIA)
    assert dg1[:5] == bytes.fromhex("615D5F1F5A")
    assert files.decode_zone(dg1 + b"\0\0").document_number == "D23145890"
    with refused("bad-chip-file"):
        files.decode_zone(files.encode_common([1]))


def test_padding_is_taken_off_and_nothing_else():
    dg1 = files.encode_zone(UTOPIA)
    assert files.trimmed(dg1 + b"\xff\xff\0") == dg1
    with refused("bad-chip-file"):
        files.trimmed(dg1 + b"x")
    with refused("cut-short"):
        files.trimmed(dg1[:-1])


def test_a_face_comes_out_of_either_encoding():
    for standard in (faces.ISO_19794, faces.ISO_39794):
        for image, name in ((JPEG, "JPEG"), (CODE_STREAM, "JPEG 2000"), (b"other", None)):
            (face,) = faces.decode(faces.encode(Face(image, standard), 413, 531))
            assert (face.image, face.standard, face.format) == (image, standard, name)


def record(count, points=0):
    face = (
        (32 + 8 * points + len(JPEG)).to_bytes(4, "big") + points.to_bytes(2, "big") + bytes(26 + 8 * points)
    )
    block = tlv.encode(0x5F2E, b"FAC\x00010\0", bytes(4), count.to_bytes(2, "big"), (face + JPEG) * count)
    return tlv.encode(0x75, tlv.encode(0x7F61, tlv.encode(0x7F60, block)))


def test_feature_points_and_further_faces_are_stepped_over():
    assert [face.image for face in faces.decode(record(2, points=3))] == [JPEG, JPEG]


def test_limits():
    with refused("bad-chip-file"):
        faces.decode(record(0))
    with refused("too-large"):
        faces.decode(record(10))
    with refused("too-large"):
        files.stated_size(bytes.fromhex("75830F4241"))
    with refused("too-large"):
        Details().read(tlv.encode(DG11.tag, b"\x02\x00" * 129), DG11)


def test_details_are_tidied():
    held = {"full_name": "ÅBERG<<ANNA<MARIA", "place_of_birth": "ZENITH<UTO", "date_of_birth": "19740800"}
    found = Details().read(details.encode(DG11, held), DG11)
    assert found.texts == {"full_name": "ÅBERG, ANNA MARIA", "place_of_birth": "ZENITH, UTO"}
    assert found.dates == {"date_of_birth": (1974, 8, 0)}


def test_dates_may_have_two_digits_to_a_byte():
    found = Details().read(bytes.fromhex("6C115F2604201611155F550720161115013612"), DG12)
    assert (found.dates, found.texts) == (
        {"issue_date": (2016, 11, 15)},
        {"personalised": "2016-11-15 01:36:12"},
    )


def test_one_odd_element_does_not_hide_the_others():
    parts = tlv.encode(0x5F19, b"\xff\xfe"), tlv.encode(0x5F26, b"20160231"), tlv.encode(0x5F1B, b"NONE")
    found = Details().read(tlv.encode(DG12.tag, *parts), DG12)
    assert found.texts == {"endorsements": "NONE"}
    assert [notice.code for notice in found.warnings] == ["bad-element"] * 2
