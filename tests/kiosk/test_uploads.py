import numpy as np
import pytest
from PIL import Image

from sidkit_core.match.comparison import compare
from sidkit_core.records import sid
from sidkit_host.barcode import printing
from sidkit_kiosk import uploads
from sidkit_kiosk.screens import draw_screen
from sidkit_kiosk.spans import spans
from sidkit_kiosk.visit import Visit
from sidkit_tools.simulators.specimen import document as specimen
from support import issuers, scenes
from support.kiosk import station, upload
from support.portable import refused


def test_a_file_that_is_not_plain_is_read_in_a_child_under_its_caps(monkeypatch):
    pdf = printing.render(specimen.payload(), "pdf")
    assert uploads.document(pdf, frame=False).payload == specimen.payload()
    with refused("bad-picture"):
        uploads.document(pdf[:200], frame=False)
    monkeypatch.setattr(uploads, "_CHILD_BYTES", 200_000_000)
    with refused("too-large"):
        uploads.document(scenes.saved(Image.new("RGBA", (7500, 7500))), frame=False)


def test_a_finger_far_into_a_large_image_is_found():
    pixels = np.pad(specimen.holder_finger(), ((900, 100), (1000, 50)), constant_values=255)
    probe = uploads.probe(scenes.saved(Image.fromarray(pixels), dpi=(500, 500)), sid.MINUTIAE)
    assert compare(sid.decode(specimen.payload()).fingers[0], probe).matched


@pytest.fixture
def visit(tmp_path):
    return Visit(station(tmp_path))


def test_a_finger_of_unknown_position_is_asked_for_by_its_place_on_the_card(visit):
    upload(visit, issuers.payload(fingers=(issuers.finger(0, 30), issuers.finger(0, 27))))
    for press, words in (("show check", "The first finger on your card"), ("skip", "The second finger")):
        visit.press(press)
        assert words in draw_screen(visit, {})["html"]


def test_a_strange_layout_is_not_blamed_on_the_scan(visit):
    upload(visit, scenes.saved(printing.raster(issuers.payload().replace(b" 11\0", b" 20\0"), 3)))
    assert "does not understand" in draw_screen(visit, {})["html"]


def test_padding_and_filler_are_shown_apart_from_the_fields():
    payload = issuers.payload(room=264, filler=b"STALE")
    parts = list(spans(sid.decode(payload)))
    assert b"".join(span.data for span in parts) == payload
    assert [len(span.data) for span in parts if span.part == "minutiae"] == [150, 135]
    assert [span.data for span in parts if span.subject == "secondary_identifier"] == [b"MARIA\0"]
