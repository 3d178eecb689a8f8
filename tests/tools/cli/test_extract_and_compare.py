import csv

import pytest
from PIL import Image

from sidkit_core.minutiae import Template
from sidkit_core.records import minutiae_record
from sidkit_tools.cli.commands import compare
from sidkit_tools.simulators.specimen.document import holder_finger
from support.desk import objects, record

pytestmark = pytest.mark.usefixtures("desk")


def rows(result):
    heading, *found = csv.reader(result.stdout.splitlines())
    assert heading == ["reference", "probe", "score", "match"]
    return found


@pytest.mark.parametrize("extractor", ["host", "board"])
def test_a_record_for_each_image(sidkit, desk, extractor):
    Image.fromarray(holder_finger(width=256, height=288)).resize((384, 432)).save("one.two.tif")
    result = sidkit(
        "extract", "one.two.tif", "blank.png", "--out=new/records", "--dpi=750", "--extractor", extractor
    )
    assert (result.exit_code, "blank.png: no usable fingerprint" in result.stderr) == (0, True)
    finger, blank = (
        minutiae_record.decode((desk / f"new/records/{n}.fmr").read_bytes()) for n in ("one.two", "blank")
    )
    assert (finger.edition, finger.width, finger.height, blank.views) == ("iso2005", 256, 288, [Template([])])
    assert len(finger.views[0].minutiae) > 20
    assert rows(sidkit("compare", "new/records/one.two.fmr", "one.two.tif", "--dpi=750"))[0][3] == "1"


def test_an_unreadable_file_does_not_stop_the_others(sidkit, desk):
    result = sidkit("extract", "holder.json", "blank.png", "--out=.", "--json")
    bad, blank = objects(result)
    assert (result.exit_code, bad["error"]["code"], blank["minutiae"]) == (2, "not-a-finger", 0)


def test_two_images_cannot_share_a_record(sidkit, desk):
    assert sidkit("extract", "blank.png", "other/blank.png", "--out=new").exit_code == 2
    assert not (desk / "new").exists()


@pytest.mark.parametrize("encoding", [[], ["--as=sid"], ["--as=card"]])
def test_one_pair_exits_by_its_match(sidkit, encoding):
    for probe, status in (("right.fmr", 0), ("stranger.fmr", 1)):
        result = sidkit("compare", "right.fmr", probe, *encoding)
        assert (result.exit_code, rows(result)[0][3]) == (status, str(1 - status))
    assert sidkit("compare", "right.fmr", "blank.png", *encoding).exit_code == 2


@pytest.mark.parametrize("encoding", [[], ["--as=sid"], ["--as=card"]])
def test_a_list_keeps_its_order_and_survives_unusable_fingers(sidkit, desk, encoding):
    (desk / "lists").mkdir()
    (desk / "lists/=empty.fmr").write_bytes(record(Template([])))
    probes = ["../right.fmr", str(desk / "stranger.fmr"), "../blank.png", "=empty.fmr", "..\\right.fmr"]
    (desk / "lists/pairs.csv").write_text(
        "Probe;Reference\n" + "".join(f"{probe};../right.fmr\n" for probe in probes)
    )
    result = sidkit("compare", "--pairs=lists/pairs.csv", *encoding)
    _, shown, scores, matches = zip(*rows(result), strict=True)
    assert (result.exit_code, "".join(matches), scores[2:4]) == (0, "10001", ("0", "0"))
    assert shown == (*probes[:3], "'=empty.fmr", probes[4])


def test_a_long_list_scores_as_single_pairs_do(sidkit, desk, monkeypatch):
    monkeypatch.setattr(compare, "_BATCH", 4)
    names = ["right.fmr", "left.fmr", "stranger.fmr"]
    single = [rows(sidkit("compare", "left.fmr", name))[0] for name in names]
    (desk / "pairs.csv").write_text("reference,probe\n" + "".join(f"left.fmr,{name}\n" for name in names) * 7)
    assert rows(sidkit("compare", "--pairs=pairs.csv")) == single * 7


def test_a_missing_file_is_not_passed_off_as_no_match(sidkit, desk):
    (desk / "pairs.csv").write_text("reference,probe\nright.fmr,missing.fmr\nright.fmr,right.fmr\n")
    result = sidkit("compare", "--pairs=pairs.csv")
    assert (result.exit_code, [row[3] for row in rows(result)]) == (2, ["0", "1"])
