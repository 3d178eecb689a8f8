import base64
import io
import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from sidkit_core import tlv
from sidkit_core.errors import InputError
from sidkit_core.minutiae import Minutia
from sidkit_core.records import bit, card_minutiae, cbeff, image_record, minutiae_record
from sidkit_core.records.minutiae_record import Details, MinutiaeRecord
from sidkit_tools.records.inspection import drawing, inspector, printing
from support import specimens
from support.records import null_iris, spelled, transaction

FINGER = specimens.template(1)
MINEX = {"product_owner": 1, "product_type": 1}
PIV = MINEX | {"compliance": 8, "device_id": 1}


def record(views=(FINGER,), edition="incits378", fields=MINEX):
    return minutiae_record.encode(MinutiaeRecord(list(views), 500, 500, details=[Details(fields)]), edition)


def wrapped(data):
    header = cbeff.wrap(data, bytes(25), (2026, 1, 1, 0, 0, 0), (2030, 1, 1, 0, 0, 0))
    return cbeff.encode(header.replace(signature=b"seal"))


BITS = bit.encode_group([bit.Bit(subtype=9, qualifier=0x96), bit.Bit(subtype=10, qualifier=0x97)])
COMPACT = card_minutiae.encode_compact(FINGER.minutiae)
OURS = {
    "iso2005": record(edition="iso2005"),
    "iso2011": record(edition="iso2011"),
    "incits378": wrapped(record()),
    "iris2011": image_record.encode(null_iris()),
    "SID-0002": specimens.payload(),
    "bit": BITS,
    "compact": tlv.encode(0x7F2E, tlv.encode(0x81, COMPACT)),
    "normal": card_minutiae.encode_normal(FINGER.minutiae),
    "nist-itl": transaction(
        (9, {331: b"500\x1f70\x1f270\x1fB"}), (4, spelled("0100 02ffffffffff 00 0001 0001 00 80"))
    ),
    "tlv": spelled("6f0a 8403a00001 a503 500141"),
}

ANNEX, GSA = [("left-index", 27), ("right-index", 22)], [("left-index", 41), ("right-index", 50)]
FIRST = "x 100, y 14, angle {} "
# Edition, views, the start of the first minutia's description, and the codes of the findings.
MINUTIAE = {
    "incits378_2004/biomdi_annexB2.fmr": ("incits378", ANNEX, FIRST.format(56), ""),
    "incits378_2004/fpio_ansi378v2004.fmr": (
        "incits378",
        ANNEX,
        FIRST.format(80),
        "bad-angle wrong-version wrong-length bad-block",
    ),
    "incits378_2004/libbiomeval.fmr": (
        "incits378",
        [*ANNEX, ("right-middle", 28)],
        FIRST.format(56),
        "wrong-extended-length bad-block",
    ),
    "incits378_2004/nist_piv_generator.fmr": ("incits378", GSA, "x 309, y 81, angle 4 ", "view-number"),
    "incits378_2009/fpio_ansi378v2009.fmr": ("incits378-2009", ANNEX, FIRST.format(56), "wrong-length"),
    "incits378_2009/fpio_ansi378v2009am1.fmr": ("incits378-2009", ANNEX, FIRST.format(56), ""),
    "incits378_2009/libbiomeval_ansi2007.fmr": ("incits378-2007", ANNEX, FIRST.format(56), ""),
    "iso19794_2_2005/biomdi_annexC2.fmr": ("iso2005", ANNEX, FIRST.format(80), "wrong-length"),
    "iso19794_2_2005/fpio_iso19794p2v2005.fmr": ("iso2005", ANNEX, FIRST.format(80), ""),
    "iso19794_2_2005/libbiomeval.fmr": (
        "iso2005",
        ANNEX,
        FIRST.format(80),
        "wrong-extended-length bad-block",
    ),
    "iso19794_2_2005/sourceafis_nonmatching.fmr": (
        "iso2005",
        [("unknown", 39)],
        "x 116, y 9, angle 22 ",
        "trailing-bytes",
    ),
    "iso19794_2_2005/sourceafis_probe.fmr": (
        "iso2005",
        [("unknown", 38)],
        "x 78, y 13, angle 30 ",
        "trailing-bytes",
    ),
    "iso19794_2_2011/fpio_iso19794p2v2011.fmr": ("iso2011", ANNEX, FIRST.format(80), "view-number"),
    "iso_compact/biomapp_ISOCC.min": ("compact", [("unknown", 49)], "x 51, y 7, angle 28 ", "inferred"),
    "iso_normal/made_by_biomdi_from_annexB2.min": (
        "normal",
        [("unknown", 27)],
        "x 508, y 71, angle 80 ",
        "inferred",
    ),
    "piv/01_Golden_PIV/fingerprints.bin": (
        "incits378",
        GSA,
        "x 309, y 81, angle 4 ",
        "view-number signature-not-checked",
    ),
}
# Edition, the image's size, and some fields with their values or, for the image, offsets.
IMAGES = {
    "face/libbiomeval_iso2005.fac": ("incits385", (280, 320), {"feature_count": 4}, 78),
    "face/nist_piv_generator_incits385.fac": ("incits385", (421, 541), {"width": 516, "height": 648}, 46),
    "iris/libbiomeval_2011.iir": ("iris2011", (76, 47), {"eye": 2}, 78),
    "finger_image/made_by_biomdi_incits381_raw.fir": ("incits381", (256, 256), {"position": 2}, 50),
    "finger_image/made_by_biomdi_incits381_wsq.fir": ("incits381", (256, 256), {"x_resolution": 500}, 50),
    "finger_image/made_by_biomdi_iso2005_raw.fir": ("finger2005", (256, 256), {"position": 2}, 46),
    "finger_image/made_by_biomdi_iso2005_wsq.fir": ("finger2005", (256, 256), {"compression": 2}, 46),
    "piv/46_Golden_FIPS_201-2_PIV/face.bin": ("incits385", (200, 162), {"image_format": 1}, 138),
}


@pytest.fixture
def inspect(sidkit, tmp_path):
    def run(source, *options):
        if isinstance(source, bytes):
            (tmp_path / "file").write_bytes(source)
            source = tmp_path / "file"
        result = sidkit("inspect", source, "--json", *options)
        return json.loads(result.stdout) | {"exit": result.exit_code}

    return run


def codes(report):
    return [finding["code"] for finding in report["findings"]]


def field(report, name):
    return next(row for row in report["fields"] if row["name"] == name)


@pytest.mark.parametrize("name", MINUTIAE)
def test_other_peoples_minutiae_give_their_facts(inspect, data, name):
    edition, views, first, findings = MINUTIAE[name]
    report = inspect(data / "records" / name)
    assert (report["edition"], codes(report)) == (edition, findings.split())
    assert [(view["position"], view["minutiae"]) for view in report["views"]] == views
    assert field(report, "minutia 1")["meaning"].startswith(first)
    assert report["exit"] == ("bad-angle" in findings)


@pytest.mark.parametrize("name", IMAGES)
def test_other_peoples_images_give_their_facts(inspect, data, name):
    edition, size, values, offset = IMAGES[name]
    report = inspect(data / "records" / name)
    (view,) = report["views"]
    assert (report["edition"], (view["width"], view["height"]), report["exit"]) == (edition, size, 0)
    assert {key: field(report, key)["value"] for key in values} == values
    assert field(report, "image")["offset"] == offset
    assert ("wrong-size" in codes(report)) == ("width" in values)


@pytest.mark.parametrize(
    ("name", "types"),
    [
        ("type4-slaps", [1, 2, 4, 4, 4, 4]),
        ("type9-13", [1, 2, 9, 13]),
        ("type9-efs", [1] + [9] * 8),
        ("type9", [1, 9]),
    ],
)
def test_nists_transactions_list_their_records(inspect, data, name, types):
    report = inspect(data / "records/an2k" / f"{name}.an2k")
    assert [int(part.split()[-1]) for part in dict.fromkeys(row["part"] for row in report["fields"])] == types
    assert codes(report) == (["repeated-field"] if name == "type9-13" else [])


def test_nists_bit_group(inspect, data):
    rows = inspect(data / "records/bit/libbiomeval_TLVBIT.dat")["fields"]
    values = [row["value"] for row in rows if row["name"] in ("subtype", "owner", "limits", "order")]
    assert values == [2, 0xDEAD, "0C40", 0x11, 7, 0xBEEF, "0C40", 0x11]


def test_every_outside_record_is_recognised(data):
    paths = [path for path in (data / "records").glob("*/**/*") if path.is_file() and path.suffix != ".json"]
    assert len(paths) > 100
    assert [path.name for path in paths if not inspector.inspect(path.read_bytes()).complete] == []


@pytest.mark.parametrize("edition", OURS)
def test_binary_hex_and_base64_read_alike(inspect, edition):
    data = OURS[edition]
    report = inspect(data)
    assert (report["edition"], report["exit"]) == (edition, 0)
    for text in (data.hex(" "), base64.encodebytes(data).decode().replace("\n", "\r\n")):
        for encoding in ("utf-8-sig", "utf-16"):
            assert inspect(text.encode(encoding)) == report


def test_each_offset_points_at_its_field(inspect):
    for data in (OURS["incits378"], OURS["iso2011"], b"]L2" + OURS["SID-0002"]):
        rows = inspect(data)["fields"]
        for row in rows:
            stored = data[row["offset"] :][: row["size"]]
            if row["name"] in ("position", "length", "nationality"):
                assert int.from_bytes(stored) == row["value"]
            elif row["name"].startswith("minutia "):
                assert stored.hex().upper() == row["value"]
        assert rows[-1]["offset"] + rows[-1]["size"] == len(data)


def test_a_record_cut_short_is_shown_as_far_as_it_goes(inspect):
    report = inspect(OURS["incits378"][:150])
    assert (report["exit"], report["edition"], field(report, "minutia_count")["value"]) == (
        2,
        "incits378",
        44,
    )
    assert set(codes(report)) == {"cut-short"}


def test_a_value_that_the_standard_forbids_is_named_by_clause(inspect):
    report = inspect(record([FINGER.replace(position=77)], "iso2005"))
    (finding,) = report["findings"]
    assert (report["exit"], finding["clause"], finding["offset"]) == (1, "ISO 19794-2:2005 7.4.1.1", 24)
    assert finding["message"] == "view 1: position is 77, and must be 0 to 10"


@pytest.mark.parametrize(
    ("profile", "data", "fault"),
    [
        ("minex", record(), None),
        ("minex", record([FINGER, FINGER]), "view count is 2"),
        ("minex", record([FINGER.replace(minutiae=FINGER.minutiae * 2)]), "two minutiae are the same"),
        ("minex", record() + b"\0", "1 bytes follow"),
        ("minex", OURS["iso2011"], "no place for this format"),
        ("piv", wrapped(record([FINGER, FINGER.replace(position=7)], fields=PIV)), None),
        (
            "piv",
            wrapped(record([FINGER, FINGER.replace(position=7, quality=73)], fields=PIV)),
            "quality is 73",
        ),
        ("piv", OURS["iris2011"], None),
        ("piv", BITS, None),
        ("piv", bit.encode(bit.Bit(features=0)), "must be absent"),
        ("sid", specimens.payload(), None),
        ("sid", record([specimens.template(1, count=53)]), "must be 0 to 52"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_profiles(inspect, profile, data, fault):
    assert inspect(data)["exit"] == 0
    report = inspect(data, "--profile", profile)
    errors = [finding["message"] for finding in report["findings"] if finding["level"] == "error"]
    assert (report["exit"], len(errors)) == ((1, 1) if fault else (0, 0))
    assert all(fault in message for message in errors)


def test_bare_minutiae_that_read_both_ways_say_so(inspect):
    data = card_minutiae.encode_normal([Minutia(300 * n, 1700 - 100 * n, 45 * n, 1) for n in range(1, 7)])
    assert (inspect(data)["edition"], codes(inspect(data))) == ("normal", ["ambiguous"])
    assert inspect(data, "--from", "compact")["views"][0]["minutiae"] == 10


@pytest.mark.parametrize("data", [b"", b"not a record at all\n", bytes(300), bytes(range(256)), b"\xff" * 30])
def test_what_is_nothing_we_know_is_refused(inspect, data):
    report = inspect(data)
    assert report["exit"] == 2 and report["error"]["code"] in ("empty", "unknown-format")


def test_tlv_has_a_limit_of_depth(inspect):
    data = b""
    for _ in range(16):
        data = tlv.encode(0xA0, data)
    assert inspect(data)["exit"] == 0
    assert codes(inspect(tlv.encode(0xA0, data))) == ["too-deep"]


def test_every_file_is_reported_and_no_text_drives_the_terminal(sidkit, tmp_path):
    (tmp_path / "a").write_bytes(transaction((2, {3: b"\x1b[2Jhello"})))
    result = sidkit("inspect", tmp_path / "absent", tmp_path / "a")
    assert result.exit_code == 2 and "cannot read" in result.stderr
    assert "[2Jhello" in result.stdout and "\x1b" not in result.stdout


def test_minutiae_are_drawn_where_they_lie_on_the_image(inspect, tmp_path):
    Image.new("L", (200, 300), 0).save(tmp_path / "finger.png", dpi=(1000, 1000))
    data = record([FINGER.replace(minutiae=[Minutia(2540, 5080, 0, 1)])])
    inspect(data, "--draw", tmp_path / "out.png", "--over", tmp_path / "finger.png")
    picture = Image.open(tmp_path / "out.png")
    left, top = 16, 56  # the panel's corner; the image is doubled, and the tail points right
    assert picture.getpixel((left + 215, top + 400)) == (0xD7, 0x19, 0x1C)
    assert picture.getpixel((left + 185, top + 400)) == (128, 128, 128)


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(OURS)),
    st.lists(st.tuples(st.integers(0, 180), st.integers(0, 255)), max_size=4),
    st.integers(0, 6),
    st.sampled_from([None, "sid", "minex", "piv"]),
)
def test_damage_gives_a_report_or_one_of_our_errors(edition, changes, cut, profile):
    data = bytearray(OURS[edition])
    for offset, value in changes:
        data[offset % len(data)] = value
    with suppress(InputError):
        report = inspector.inspect(bytes(data[: len(data) - cut]), profile)
        assert json.dumps(printing.as_fields(report)) and "".join(printing.lines(report, brief=False))
        assert all(0 <= row.offset <= len(data) for row in report.rows)
        if cut == 6:
            assert drawing.draw(report.views).startswith(b"\x89PNG")


def test_an_image_whose_pixels_are_cut_short_does_not_conform(sidkit, tmp_path):
    file = io.BytesIO()
    Image.effect_noise((64, 64), 50).save(file, "PNG")
    fields = {"position": 2, "width": 64, "height": 64, "depth": 8, "scale_units": 2, "compression": 5}
    fields |= {"x_resolution": 197, "y_resolution": 197}
    for png, status in ((file.getvalue(), 0), (file.getvalue()[:2000], 1)):
        record = image_record.ImageRecord(image_record.FINGER_2005, [image_record.StoredImage(fields, png)])
        for data in (png, image_record.encode(record)):
            (tmp_path / "in").write_bytes(data)
            assert sidkit("inspect", tmp_path / "in").exit_code == status
