"""Files that people really have, each standing for its kind."""

import sys

import pytest
from PIL import Image, ImageOps

from sidkit_host.barcode import printing
from sidkit_tools.simulators.specimen import document as specimen
from support import scenes, specimens
from support.desk import TODAY, objects

pytestmark = pytest.mark.usefixtures("desk")


def test_a_library_that_raises_has_found_nothing(sidkit, desk, monkeypatch):
    import zxingcpp

    read, calls = zxingcpp.read_barcodes, []

    def raising_at_first(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise ValueError("Invalid position")
        return read(*arguments)

    monkeypatch.setattr(zxingcpp, "read_barcodes", raising_at_first)
    printing.raster(specimens.payload(), 3).save(desk / "card.png")
    assert sidkit("read", "card.png").exit_code == 0


def test_a_file_that_needs_an_absent_library_does_not_stop_the_rest(sidkit, desk, monkeypatch):
    monkeypatch.setitem(sys.modules, "wsq", None)
    (desk / "scan.wsq").write_bytes(b"\xff\xa0\xff\xa8")
    result = sidkit("read", "--json", "scan.wsq", "sid.bin")
    assert (result.exit_code, ["error" in found for found in objects(result)]) == (3, [True, False])


def test_a_record_gets_no_advice_about_a_zone(sidkit):
    error = sidkit("read", "right.fmr").stderr
    assert "a minutiae record" in error and "--mrz" not in error


def test_a_mirrored_or_coarse_image_verifies_with_its_option(sidkit, desk):
    (desk / "sid.bin").write_bytes(specimen.payload())
    finger = Image.fromarray(specimen.holder_finger())
    ImageOps.mirror(finger).save(desk / "mirrored.png", dpi=(500, 500))
    finger.resize((round(finger.width * 0.3), round(finger.height * 0.3)), Image.LANCZOS).save("coarse.png")
    assert sidkit("verify", TODAY, "sid.bin", "mirrored.png").exit_code == 1
    assert sidkit("verify", TODAY, "sid.bin", "mirrored.png", "--mirror").exit_code == 0
    result = sidkit("verify", TODAY, "sid.bin", "coarse.png")
    assert result.exit_code == 2 and "--dpi" in result.stderr
    assert sidkit("verify", TODAY, "sid.bin", "coarse.png", "--dpi", 150).exit_code == 0


def test_a_second_document_is_seen_among_a_cards_ornament(sidkit, desk):
    first, second = (scenes.lifelike(specimens.payload(number), 2 * number).convert("L") for number in (1, 2))
    both = Image.new("L", (2300, 1100), 120)
    both.paste(first)
    both.paste(second.rotate(25, Image.BICUBIC, expand=True, fillcolor=120), (1050, 0))
    both.save(desk / "both.png")
    assert objects(sidkit("read", "--json", "both.png"))[0]["error"]["code"] == "two-documents"


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("read turned-sid.jpg sid.bin", 0, "turned-sid.jpg"),
        ("verify sid.bin wsq-base64.txt", 0, "VERIFIED"),
        ("verify sid.bin compact.b64", 0, "VERIFIED"),
        ("verify sid.bin compact.7f2e", 0, "VERIFIED"),
        ("verify sid.bin fid.xml", 0, "VERIFIED"),
        ("verify sid.bin resolution-500.fmr", 0, "500 dpi"),
        ("compare raw-200x240.raw padded-200x240.wsq --size 200x240", 0, "score"),
        ("issue cell-errors.csv --batch --out OUT", 2, "cell D2 (surname)"),
        ("issue cell-errors.xlsx --batch --out OUT", 2, "cell N3 (left-index)"),
        ("issue cp1251.csv --batch --out OUT", 2, "--encoding"),
        ("piv check piv-minimum --trust piv-minimum/trust --today 2027-01-01", 0, "information  warning"),
    ],
)
def test_outside_files(sidkit, data, desk, monkeypatch, line, status, words):
    monkeypatch.chdir(data / "inputs")
    result = sidkit(*(desk / "out" if word == "OUT" else word for word in line.split()))
    assert result.exit_code == status and words in result.output
