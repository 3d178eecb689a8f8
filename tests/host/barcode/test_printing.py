import io
import random
import subprocess

import numpy as np
import pytest
import zxingcpp
from PIL import Image

from sidkit_core.errors import InputError
from sidkit_host.barcode import printing
from support import needs, specimens

PAYLOAD = specimens.payload()


def expand(words):
    """Byte compaction undone, without the encoder's help."""
    latch, *data = [word for word in words[1:576] if word != 900]
    groups = len(data) // 5 if latch == 924 else (len(data) - 1) // 5
    sixes = [
        sum(word * 900 ** (4 - i) for i, word in enumerate(data[5 * g : 5 * g + 5])) for g in range(groups)
    ]
    return latch, b"".join(six.to_bytes(6) for six in sixes) + bytes(data[5 * groups :])


def bars_and_margins(picture, dpi):
    """In millimetres: the width and height of the bars, and the least margin."""
    dark = np.asarray(picture.convert("L")) < 128
    (top, *_, bottom), (left, *_, right) = np.flatnonzero(dark.any(1)), np.flatnonzero(dark.any(0))
    margin = min(top, left, picture.height - 1 - bottom, picture.width - 1 - right)
    return [pixels * 25.4 / dpi for pixels in (right - left + 1, bottom - top + 1, margin)]


def test_codewords_are_right_for_every_length():
    powers = np.array([[pow(3, root * place, 929) for place in range(639, -1, -1)] for root in range(1, 65)])
    for length in range(166, 689):
        payload = b"\0\0" + random.Random(length).randbytes(length - 2)
        words = printing.codewords(payload)
        used = 2 + length // 6 * 5 + length % 6
        assert (len(words), words[0], words[used:576]) == (640, 576, [900] * (576 - used))
        assert expand(words) == (901 if length % 6 else 924, payload)
        assert not (powers @ words % 929).any()


@pytest.mark.parametrize("length", [166, 684, 686, 688])
def test_both_libraries_read_the_png(length):
    payload = bytes(6) + random.Random(length).randbytes(length - 6)
    picture = Image.open(io.BytesIO(printing.render(payload, "png", 300))).convert("L")
    assert [found.bytes for found in zxingcpp.read_barcodes(picture)] == [payload]
    decoder = pytest.importorskip("pdf417decoder", exc_type=ImportError).PDF417Decoder(picture)
    assert decoder.decode() == 1
    found = decoder.barcodes_info[0]
    assert (found.barcode_data, found.data_columns, found.data_rows) == (payload, 16, 40)
    assert (found.error_correction_length, found.error_correction_count) == (64, 0)


def test_pdf_has_its_true_size_in_poppler():
    command = [needs.program("pdftoppm"), "-r", "1200", "-gray", "-"]
    done = subprocess.run(command, input=printing.render(PAYLOAD, "pdf"), capture_output=True, check=True)
    picture = Image.open(io.BytesIO(done.stdout))
    assert bars_and_margins(picture, 1200) == pytest.approx([57.97, 20.44, 0.34], abs=0.04)
    assert [found.bytes for found in zxingcpp.read_barcodes(picture)] == [PAYLOAD]


def test_svg_has_its_true_size_in_chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=needs.program("chromium"))
        page = browser.new_page(viewport={"width": 240, "height": 100}, device_scale_factor=10)
        page.set_content(
            '<body style="margin:0">' + printing.render(PAYLOAD, "svg").decode(), timeout=120_000
        )
        picture = Image.open(io.BytesIO(page.screenshot(timeout=120_000)))
    assert bars_and_margins(picture, 960) == pytest.approx([57.97, 20.44, 0.34], abs=0.06)
    assert [found.bytes for found in zxingcpp.read_barcodes(picture)] == [PAYLOAD]


def test_png_states_its_true_size_and_warns_when_that_is_out_of_range():
    picture = Image.open(io.BytesIO(printing.render(PAYLOAD, "png")))
    assert bars_and_margins(picture, picture.info["dpi"][0]) == pytest.approx([57.74, 20.32, 0.34], abs=0.01)
    (warning,) = printing.raster_warnings()
    assert "57.7 x 20.3 mm" in warning.message
    assert printing.raster_warnings(590) == []


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ((bytes(689), "svg"), "bad-size"),
        ((b"", "pdf"), "bad-size"),
        ((PAYLOAD, "png", 72), "bad-dpi"),
        ((PAYLOAD, "png", 100_000), "bad-dpi"),
        ((PAYLOAD, "gif"), "bad-format"),
    ],
)
def test_refusals(arguments, code):
    with pytest.raises(InputError) as refusal:
        printing.render(*arguments)
    assert refusal.value.code == code
