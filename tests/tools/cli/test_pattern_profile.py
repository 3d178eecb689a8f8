"""SID-0001 through each command, from images."""

import json

import pytest
from PIL import Image

from sidkit_core.records import pattern_record, sid
from sidkit_core.records.pattern_header import Header
from sidkit_core.records.pattern_record import PatternRecord, View
from sidkit_tools.cli.describe import holder_fields
from sidkit_tools.simulators.specimen import document
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support import patterns, specimens
from support.desk import record


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fingers").mkdir()
    for finger in (1, 2, 7):
        for impression in (0, 1):
            Image.fromarray(fingerprint(finger, impression)).save(
                f"fingers/{finger}_{impression}.png", dpi=(500, 500)
            )
    Image.new("L", (300, 300), 255).save("blank.png", dpi=(500, 500))
    (tmp_path / "holder.json").write_text(json.dumps(holder_fields(document.HOLDER)))
    (tmp_path / "sid.bin").write_bytes(patterns.payload())
    (tmp_path / "live.fmr").write_bytes(record(specimens.template(1).replace(position=0)))


def issue(sidkit, right, left):
    fingers = ["--finger", f"right-index={right}", "--finger", f"left-index={left}"]
    return sidkit("issue", "holder.json", *fingers, "--profile", "pattern", "--out", "new.png")


def test_a_printed_symbol_reads_back_and_verifies_its_holder_alone(sidkit):
    assert issue(sidkit, "fingers/1_0.png", "fingers/2_0.png").exit_code == 0
    read = json.loads(sidkit("read", "new.png", "--json").stdout)
    assert (read["profile"], read["warnings"]) == ("SID-0001", [])
    assert [(finger["enrolled"], finger["minutiae"]) for finger in read["fingers"]] == [(True, None)] * 2
    assert (
        json.loads(sidkit("verify", "new.png", "fingers/2_1.png", "--json").stdout)["finger"] == "left-index"
    )
    assert [sidkit("verify", "new.png", f"fingers/{finger}_1.png").exit_code for finger in (1, 7)] == [0, 1]


def test_one_finger_cannot_be_issued_as_two(sidkit):
    result = issue(sidkit, "fingers/1_0.png", "fingers/1_1.png")
    assert result.exit_code == 2 and "same finger" in result.stderr


def test_a_cheap_sensor_s_image_verifies(sidkit):
    Image.open("fingers/1_1.png").reduce(2).point(lambda level: level & 0xE0).save(
        "cheap.png", dpi=(250, 250)
    )
    assert sidkit("verify", "sid.bin", "cheap.png").exit_code == 0


def test_minutiae_and_blanks_are_refused_in_words(sidkit):
    for finger, words in (("live.fmr", "needs a fingerprint image"), ("blank.png", "no usable fingerprint")):
        for result in (
            sidkit("verify", "sid.bin", finger),
            sidkit("compare", "fingers/1_0.png", finger, "--as", "pattern"),
            issue(sidkit, finger, "fingers/2_0.png"),
        ):
            assert result.exit_code == 2 and words in result.stderr


def test_compare_scores_as_verify_does(sidkit, tmp_path):
    probes = ("fingers/1_1.png", "fingers/7_1.png", "blank.png")
    (tmp_path / "pairs.csv").write_text(
        "reference,probe\n" + "".join(f"fingers/1_0.png,{p}\n" for p in probes)
    )
    result = sidkit("compare", "--pairs", "pairs.csv", "--as", "pattern", "--json")
    rows = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.exit_code == 0 and [row["match"] for row in rows] == [True, False, False]
    assert rows[0]["score"] == json.loads(sidkit("verify", "sid.bin", probes[0], "--json").stdout)["score"]


def test_evaluate_needs_no_minutiae(sidkit, tmp_path):
    result = sidkit("evaluate", "fingers", "--as", "pattern", "--cache", "cache", "--html", "report.html")
    assert result.exit_code == 0 and "pattern" in result.stdout and not (tmp_path / "cache").exists()


def test_inspect_lists_and_draws_a_payload_and_a_bare_record(sidkit, tmp_path):
    finger = sid.decode(patterns.payload()).fingers[0]
    bare = pattern_record.encode(
        PatternRecord(Header(finger.geometry, 1, 8), [View(finger, [1, 1], b"more")])
    )
    (tmp_path / "finger.fpr").write_bytes(bare)
    for name, *options in (("finger.fpr",), ("sid.bin", "--profile", "sid")):
        result = sidkit("inspect", name, "--draw", "cells.png", *options)
        assert result.exit_code == 0 and "14 x 16 cells of 689 x 689 micrometres" in result.stdout
        assert Image.open("cells.png").convert("L").getextrema()[0] < 10
    (tmp_path / "finger.fpr").write_bytes(bare[:100])
    result = sidkit("inspect", "finger.fpr")
    assert result.exit_code == 2 and "cut short" in result.stdout
