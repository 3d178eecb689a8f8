import base64
import contextlib
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from sidkit_core.errors import InputError
from sidkit_core.records import card_minutiae, minutiae_record
from sidkit_host.barcode.printing import render
from sidkit_host.documents import read_document
from sidkit_host.fingerprints.file_formats import read_fingers
from sidkit_host.records.sniffing import Kind, identify
from support import specimens
from support.desk import record
from support.portable import refused

FINGER = specimens.template(1, 0, 2)
RECORD, COMPACT = record(FINGER), card_minutiae.encode_compact(FINGER.minutiae)
PICTURE = render(specimens.payload(), "png", 300)
FILES = {
    Kind.PICTURE: PICTURE,
    Kind.PAYLOAD: specimens.payload(),
    Kind.MINUTIAE: RECORD,
    Kind.CARD_MINUTIAE: COMPACT,
    Kind.TLV: b"\x7f\x61\x03\x02\x01\x00",
}
ENVELOPES = (
    "data:application/octet-stream;base64,{}",
    '<?xml version="1.0"?><Fid><Bytes>{}</Bytes><Format>1769473</Format></Fid>',
    '<img src="data:image/png;base64,{}">',
    '{{"ErrorCode": 0, "Serial": "0123456789abcdef0123456789abcdef", "Data": "{}"}}',
    '"{}"',
)


@pytest.mark.parametrize("kind", FILES)
def test_a_spelling_changes_nothing(kind):
    data = FILES[kind]
    for file in (data, data.hex().encode("utf-16"), base64.encodebytes(data), base64.urlsafe_b64encode(data)):
        assert (identify(file).kind, identify(file).data) == (kind, data)


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_what_a_web_interface_wraps_is_found(envelope):
    for data in (PICTURE, RECORD):
        assert identify(envelope.format(base64.b64encode(data).decode()).encode()).data == data


def test_of_an_image_and_its_template_the_image_is_used():
    answer = {"template": base64.b64encode(RECORD).decode(), "image": base64.encodebytes(PICTURE).decode()}
    content = identify(json.dumps(answer).replace("/", "\\/").encode())
    assert (content.data, content.others) == (PICTURE, 1)


def test_a_document_is_read_from_a_picture_in_base64():
    assert read_document(base64.b64encode(PICTURE)).payload == specimens.payload()


def test_what_cannot_be_used_is_refused_by_name_and_without_idle_advice():
    with refused("not-a-sid") as caught:
        read_document(RECORD)
    assert "a minutiae record" in caught.error.message
    for data, name in ((FILES[Kind.TLV], "TLV"), (b"Dear Sir", "text"), (b"PK\3\4" + bytes(9000), "ZIP")):
        with refused("not-a-finger") as caught:
            read_fingers(data, None, [])
        assert name in caught.error.message and "--size" not in caught.error.message
    with refused("not-a-finger") as caught:
        read_fingers(bytes(range(1, 256)) * 100, None, [])
    assert "--size" in caught.error.message


def test_another_bar_codes_text_is_no_finger():
    assert (
        identify(b"@\n\x1e\rANSI 636000090002DL00410278ZV03190008DLDAQT64235789".ljust(60)).kind
        is Kind.UNKNOWN
    )


def test_a_size_is_for_raw_pixels_alone():
    file = io.BytesIO()
    Image.new("L", (30, 20)).save(file, "PNG")
    assert read_fingers(file.getvalue().ljust(10_000, b"\0"), (100, 100), [])[0][1].size == (30, 20)
    assert read_fingers(b"\xff\xd8\xff".ljust(10_000, b"\x80"), (100, 100), [])[0][1].size == (100, 100)


def with_resolution(value):
    return RECORD[:18] + value.to_bytes(2) * 2 + RECORD[22:]


@pytest.mark.parametrize(("stated", "dpi"), [(500, None), (500, 500), (0, 500), (20, 500), (19_685, 500)])
def test_a_resolution_in_the_wrong_unit_is_put_right(stated, dpi):
    warnings = []
    ((_, finger),) = read_fingers(with_resolution(stated), None, warnings, dpi=dpi)
    assert finger == minutiae_record.decode(RECORD).views[0]
    assert [notice.code for notice in warnings] == ["odd-resolution"]


def test_a_sound_resolution_is_kept_and_a_senseless_one_refused():
    fine = minutiae_record.encode(minutiae_record.MinutiaeRecord([FINGER], 3000, 3000, 1000, 1000))
    for data in (RECORD, fine):
        assert read_fingers(data, None, [], dpi=250)[0][1] == minutiae_record.decode(data).views[0]
    with refused("wrong-resolution"):
        read_fingers(with_resolution(20), None, [])


@given(st.sampled_from(ENVELOPES), st.integers(0, 200), st.integers(0, 9), st.text('<>"\\=,& Aé', max_size=5))
def test_an_edited_envelope_gives_a_kind_or_one_of_our_errors(envelope, at, lost, gained):
    text = envelope.format(base64.b64encode(RECORD).decode())
    with contextlib.suppress(InputError):
        assert identify((text[:at] + gained + text[at + lost :]).encode()).kind in Kind
