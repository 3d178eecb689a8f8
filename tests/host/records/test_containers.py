import base64
import io

import numpy as np
import pytest
from PIL import Image

from sidkit_core import tlv
from sidkit_core.minutiae import BIFURCATION, ENDING, Minutia
from sidkit_core.records import cbeff, image_record, minutiae_record
from sidkit_core.records.image_record import ImageRecord, StoredImage
from sidkit_core.records.minutiae_record import MinutiaeRecord
from sidkit_host.files import pictures
from sidkit_host.fingerprints import file_formats
from sidkit_host.records.containers import read_fingers
from support import specimens
from support.portable import refused
from support.records import null_iris, spelled, transaction

PIXELS = np.arange(0, 240, 20, dtype=np.uint8).reshape(3, 4)


def image(data, **fields):
    usual = {"position": 2, "width": 4, "height": 3, "depth": 8, "scale_units": 2}
    stored = StoredImage(usual | {"x_resolution": 197, "y_resolution": 197} | fields, data)
    return image_record.encode(ImageRecord(image_record.INCITS_381, [stored]))


def pixels_of(data):
    return np.asarray(read_fingers(data)[0].page.grey()).tolist()


def minutiae(*positions):
    views = [specimens.template(1, position=position) for position in positions]
    return minutiae_record.encode(MinutiaeRecord(views, 500, 500))


def test_a_record_is_found_bare_in_cbeff_and_in_a_card_object():
    record = minutiae(2, 7)
    wrapped = cbeff.encode(cbeff.wrap(record, bytes(25), (2026, 1, 1, 0, 0, 0), (2030, 1, 1, 0, 0, 0)))
    contained = tlv.encode(0xBC, wrapped) + b"\xfe\0"
    for data in (record, wrapped, contained, tlv.encode(0x53, contained)):
        assert read_fingers(data) == minutiae_record.decode(record).views


def test_a_position_chooses_its_finger_or_an_unknown_one():
    assert [view.position for view in read_fingers(minutiae(2, 0, 7), 7)] == [7]
    assert [view.position for view in read_fingers(minutiae(2, 0), 7)] == [0]
    with refused("other-finger") as caught:
        read_fingers(minutiae(2, 1), 7)
    assert "right-index, right-thumb" in caught.error.message


@pytest.mark.parametrize(
    ("units", "stated", "dpi"), [(2, 197, 500), (2, 394, 1000), (2, 200, 508), (1, 512, 512)]
)
def test_the_resolution_is_the_records(units, stated, dpi):
    data = image(PIXELS.tobytes(), scale_units=units, x_resolution=stated, y_resolution=stated)
    assert read_fingers(data)[0].page.dpi == pytest.approx((dpi, dpi))


def test_pixels_of_any_depth_and_packing():
    assert pixels_of(image(PIXELS.tobytes())) == PIXELS.tolist()
    assert pixels_of(image(spelled("0000 03ff"), width=2, height=1, depth=10)) == [[0, 255]]
    assert pixels_of(image(spelled("00 1f"), width=2, height=1, depth=5)) == [[0, 255]]
    for packed in ("0f 51 2f", "0f 50 12 f0"):  # rows run on, or each begins a byte
        data = image(spelled(packed), width=3, height=2, depth=4, compression=1)
        assert pixels_of(data) == [[0, 255, 85], [17, 34, 255]]


@pytest.mark.parametrize("kind", ["PNG", "JPEG2000"])
def test_a_compressed_image_is_told_by_its_content(kind):
    file = io.BytesIO()
    Image.fromarray(PIXELS).save(file, kind)
    assert pixels_of(image(file.getvalue(), compression=5)) == PIXELS.tolist()


def test_what_holds_no_single_finger_is_refused():
    faults = {
        "no-single-finger": image(PIXELS.tobytes(), position=13),
        "bad-image": image(PIXELS.tobytes()[:-1]),
        "too-large": image(b"", width=60_000, height=60_000),
        "not-a-finger": image_record.encode(null_iris()),
        "cut-short": transaction((4, bytes(40)))[:-1],
        "bad-record": transaction((14, {13: b"two", 999: b"x"})),
    }
    for code, data in faults.items():
        with refused(code):
            read_fingers(data)


def test_nist_itl_types_4_and_14():
    tagged = {
        2: b"1",
        3: b"0",
        6: b"4",
        7: b"3",
        8: b"2",
        9: b"394",
        10: b"394",
        11: b"NONE",
        12: b"8",
        13: b"7",
    }
    separators = bytes(range(0x18, 0x24))  # pixels that look like the format's own marks
    data = transaction(
        (2, {2: b"0"}),
        (4, spelled("01 00 0bffffffffff 00 0004 0003 00") + PIXELS.tobytes()),
        (14, tagged | {999: separators}),
    )
    thumb, index = read_fingers(data)
    assert (thumb.position, thumb.page.dpi, thumb.page.grey().tobytes()) == (1, (500, 500), PIXELS.tobytes())
    assert (index.position, index.page.dpi, index.page.grey().tobytes()) == (7, (1000, 1000), separators)


def test_an_image_that_cannot_be_read_does_not_spoil_the_finger_beside_it():
    thumb = spelled("01 00 01ffffffffff 00 0004 0003 00") + PIXELS.tobytes()
    slap, index = (spelled("02 00", code, "ffffffffff 00 0004 0003 01 0000") for code in ("0d", "02"))
    assert pixels_of(transaction((4, slap), (4, thumb))) == PIXELS.tolist()
    assert read_fingers(transaction((4, index), (4, thumb)), 1)[0].position == 1
    with refused("bad-image"):
        read_fingers(transaction((4, index), (4, thumb)), 2)


def test_a_record_is_a_finger_however_it_is_spelled():
    record = minutiae(2)
    dump = "".join(f"{at:08x}: {record[at : at + 16].hex(' ', -2)}\n" for at in range(0, len(record), 16))
    for text in (base64.encodebytes(record), record.hex().encode("utf-16"), dump.encode()):
        assert file_formats.read_fingers(text, None, []) == [(2, minutiae_record.decode(record).views[0])]


def test_nist_itl_type_9_in_the_incits_and_extended_blocks():
    incits = {130: b"2", 131: b"200", 132: b"200", 134: b"2", 137: b"1\x1f100\x1f14\x1f45\x1f1\x1f90"}
    extended = {302: b"7\x1f", 331: b"500\x1f70\x1f270\x1fB"}
    right, left = read_fingers(transaction((9, incits), (9, extended)))
    assert (right.position, right.minutiae) == (2, [Minutia(5000, 700, 90 * 32, ENDING, 90)])
    assert (left.position, left.minutiae) == (7, [Minutia(5000, 700, 270 * 32, BIFURCATION)])


def test_type_9_agrees_with_nists_own_conversion_of_it(data):
    (ours,) = read_fingers((data / "records/an2k/type9.an2k").read_bytes())
    theirs = read_fingers((data / "records/incits378_2004/libbiomeval.fmr").read_bytes())[2]
    down = theirs.minutiae[0].y - ours.minutiae[0].y  # the transaction does not give the image's height
    for a, b in zip(ours.minutiae, theirs.minutiae, strict=True):
        assert (a.kind, a.angle) == (b.kind, b.angle) and abs(a.x - b.x) < 51 and abs(a.y + down - b.y) < 102


def test_nists_finger_records_give_the_pixels_that_went_into_them(data):
    original = np.asarray(pictures.pages((data / "records/wsq/libbiomeval.wsq").read_bytes())[0].grey())
    paths = sorted((data / "records/finger_image").iterdir())
    assert len(paths) == 4
    for path in paths:
        assert np.array_equal(pixels_of(path.read_bytes()), original), path.name
        assert image_record.encode(image_record.decode(path.read_bytes())) == path.read_bytes()
