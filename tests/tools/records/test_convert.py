import io
import json

import numpy as np
import pytest
from PIL import Image

from sidkit_core import tlv
from sidkit_core.minutiae import Minutia, Template
from sidkit_core.prepare import order
from sidkit_core.records import bit, card_minutiae, extended_data, image_record, minutiae_record
from sidkit_core.records.minutiae_record import MinutiaeRecord
from support import specimens
from support.records import spelled, transaction

RIGHT, LEFT = specimens.template(1), specimens.template(1, position=7)


def record(*views, blocks=()):
    made = minutiae_record.decode(minutiae_record.encode(MinutiaeRecord(list(views), 500, 500)))
    made.details[0].extended = extended_data.join(list(blocks))
    return minutiae_record.encode(made)


@pytest.fixture
def convert(sidkit, tmp_path):
    """Return the bytes written, and the warnings by code."""

    def run(source, target, *options, name="out"):
        (tmp_path / "in").write_bytes(source)
        result = sidkit(
            "convert", tmp_path / "in", "--to", target, "--out", tmp_path / name, "--json", *options
        )
        if result.exit_code:
            assert result.exit_code == 2 and not (tmp_path / name).exists()
            return None, result.stderr
        written = (tmp_path / name).read_bytes()
        (tmp_path / name).unlink()
        return written, {
            warning["code"]: warning["message"] for warning in json.loads(result.stdout)["warnings"]
        }

    return run


def test_nists_vectors(convert, data):
    folder = data / "records/conversion"
    vectors = json.loads((folder / "vectors.json").read_text())
    assert len(vectors) == 12
    for vector in vectors:
        name, *direction = order.describe(int(vector["order"], 16)).split(", ")
        options = ["--max", vector["max"], "--order", name] + ["--descending"] * (direction == ["descending"])
        # In one minutia of vector 12 NIST's client turns 358 degrees into step 63. It is nearer to step 0.
        expected = bytes.fromhex(vector["expect"]).replace(spelled("a381bf"), spelled("a38180"))
        assert convert((folder / vector["input"]).read_bytes(), "compact", *options)[0] == expected


def test_nists_normal_minutiae(convert, data):
    source = (data / "records/incits378_2004/biomdi_annexB2.fmr").read_bytes()
    assert (
        convert(source, "normal")[0]
        == (data / "records/iso_normal/made_by_biomdi_from_annexB2.min").read_bytes()
    )


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("incits378_2004/biomdi_annexB2.fmr", "incits378"),
        ("iso19794_2_2005/fpio_iso19794p2v2005.fmr", "iso2005"),
        ("iso19794_2_2011/fpio_iso19794p2v2011.fmr", "iso2011"),
        ("finger_image/made_by_biomdi_incits381_wsq.fir", "incits381"),
    ],
)
def test_a_sound_record_comes_back_byte_for_byte(convert, data, name, target):
    source = (data / "records" / name).read_bytes()
    assert convert(source, target) == (source, {})


def test_incits_381_becomes_what_nist_makes_of_the_same_image(convert, data):
    folder = data / "records/finger_image"
    written, warnings = convert((folder / "made_by_biomdi_incits381_wsq.fir").read_bytes(), "finger2005")
    assert written == (folder / "made_by_biomdi_iso2005_wsq.fir").read_bytes()
    assert warnings == {"lost-fields": "left out: product owner, product type"}


def test_a_face_comes_out_untouched_or_in_colour(convert, data, tmp_path):
    source = (data / "records/face/libbiomeval_iso2005.fac").read_bytes()
    assert convert(source, "picture", name="face.jpg")[0] == source[78:]
    assert convert(source, "picture", name="face.png")[0][25] == 2  # PNG's colour type
    assert ".jpg or .png" in convert(source, "picture", name="face.jp2")[1]


def test_iso_2011_holds_all_of_iso_2005(convert):
    source = record(
        RIGHT, LEFT, blocks=[(1, spelled("00 010203")), (3, spelled("fa fa 02 e4")), (0x0144, b"own")]
    )
    written, warnings = convert(source, "iso2011")
    assert warnings == {} and convert(written, "iso2005") == (source, {})


def test_what_is_lost_is_said(convert):
    source = record(
        RIGHT, LEFT, blocks=[(1, spelled("00 010203")), (3, spelled("fa fa 02 e4")), (0x0144, b"own")]
    )
    _, warnings = convert(source, "incits378")
    assert warnings["lost-fields"] == "left out: zonal quality" and "turns minutiae" in warnings["rounded"]
    written, warnings = convert(source, "iso2005", "--max", 20)
    assert [len(view.minutiae) for view in minutiae_record.decode(written).views] == [20, 20]
    assert warnings == {
        "lost-minutiae": "48 of 88 minutiae are left out",
        "lost-fields": "left out: ridge counts, vendors' data",
    }
    _, warnings = convert(source, "compact")
    assert "right-index" in warnings["lost-views"] and "minutia quality" in warnings["lost-fields"]


def test_a_finger_is_chosen_or_named(convert):
    compact = convert(record(LEFT), "compact")[0]
    for options in (("--finger", "left-index"), ("--view", 2)):
        assert convert(record(RIGHT, LEFT), "compact", *options)[0] == compact
    assert (
        minutiae_record.decode(convert(compact, "iso2005", "--finger", "left-ring")[0]).views[0].position == 9
    )
    assert "holds no left-thumb" in convert(record(RIGHT, LEFT), "compact", "--finger", "left-thumb")[1]


def test_a_sids_fingers_come_out_exactly(convert):
    assert convert(specimens.payload().hex().encode(), "normal")[0] == specimens.payload()[42:262]


def test_a_bit_gives_the_limit_and_the_order(convert, tmp_path):
    (tmp_path / "bit").write_bytes(bit.encode(bit.Bit(12, 30, order.parse("yx", descending=True))))
    by_bit = convert(record(RIGHT), "compact", "--bit", tmp_path / "bit")[0]
    assert by_bit == convert(record(RIGHT), "compact", "--max", 30, "--order", "yx", "--descending")[0]
    assert len(by_bit) == 90 and list(by_bit[1::3]) == sorted(by_bit[1::3], reverse=True)
    assert "does not ask for normal" in convert(record(RIGHT), "normal", "--bit", tmp_path / "bit")[1]


def test_a_centre_steers_the_pruning(convert):
    row = Template([Minutia(1000 * n, 1000, 0) for n in range(1, 10)])
    assert convert(record(row), "compact", "--max", 1)[0][0] == 50
    assert convert(record(row), "compact", "--max", 1, "--centre", 0, 0)[0][0] == 10


def test_a_print_too_large_for_a_card_is_cropped_unless_extended(convert):
    long = record(Template([Minutia(10_000 * n, 1000, 0) for n in range(5)]))
    written, warnings = convert(long, "compact")
    assert len(written) == 9 and "out-of-reach" in warnings
    assert list(convert(long, "compact", "--order", "xy", "--extension")[0][::3]) == [0, 100, 200, 44, 144]


def test_wrapping_adds_zonal_quality(convert):
    written, _ = convert(record(RIGHT, blocks=[(3, spelled("fa fa 02 e4"))]), "compact", "--wrap")
    assert tlv.find(written, 0x7F2E, 0x94) == spelled("08 08 02 02 02 e4")
    assert convert(written, "compact")[0] == tlv.find(written, 0x7F2E, 0x81)


def test_ambiguous_minutiae_are_not_guessed(convert):
    data = card_minutiae.encode_normal([Minutia(300 * n, 1700 - 100 * n, 45 * n, 1) for n in range(1, 7)])
    assert "--from" in convert(data, "iso2005")[1]
    assert convert(data, "normal", "--from", "normal")[0] == data


def test_a_picture_goes_into_a_record_and_comes_out(convert, tmp_path):
    pixels = np.arange(60, dtype=np.uint8).reshape(6, 10)
    Image.fromarray(pixels).save(tmp_path / "finger.png", dpi=(500, 500))
    written, warnings = convert((tmp_path / "finger.png").read_bytes(), "incits381", "--finger", "left-index")
    (image,) = image_record.decode(written).images
    assert (image.data, image.fields["position"], image.fields["x_resolution"]) == (pixels.tobytes(), 7, 197)
    assert warnings == {}
    (tmp_path / "back.png").write_bytes(convert(written, "picture", name="out.png")[0])
    assert np.array_equal(Image.open(tmp_path / "back.png"), pixels)
    assert "sidkit extract" in convert(written, "iso2005")[1]


def test_the_input_is_never_overwritten(sidkit, tmp_path):
    (tmp_path / "in").write_bytes(record(RIGHT))
    assert sidkit("convert", tmp_path / "in", "--to", "compact", "--out", tmp_path / "in").exit_code == 2
    assert (tmp_path / "in").read_bytes() == record(RIGHT)


def test_what_else_a_file_holds_is_not_lost_in_silence(convert):
    extended = {302: b"7", 331: b"500\x1f70\x1f270\x1fB"}
    both = transaction((9, extended), (4, spelled("01 00 07ffffffffff 00 0002 0001 00 00ff")))
    for target in ("iso2005", "finger2005"):
        assert "lost-records" in convert(both, target)[1]
    file, page = io.BytesIO(), Image.new("L", (4, 4))
    page.save(file, "TIFF", dpi=(500, 500), save_all=True, append_images=[page])
    assert len(image_record.decode(convert(file.getvalue(), "finger2005")[0]).images) == 2
