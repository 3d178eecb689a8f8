import json
import re

import numpy as np
import pytest
from PIL import Image

from sidkit_core.minutiae import candidates_of
from sidkit_host.fingerprints import Reading, probe
from sidkit_tools.lab.sources import Source, template_in
from sidkit_tools.lab.windows import Window
from sidkit_tools.simulators.specimen.fingerprints import fingerprint

LIST = "reference,probe,genuine,<peer>\n000-02_1,000-02_2,1,7.5\n000-02_1,001-02_2,0,9\n"


@pytest.fixture(scope="module")
def good(write_source, tmp_path_factory):
    return write_source(tmp_path_factory.mktemp("good"))


@pytest.fixture
def evaluate(sidkit):
    def run(*arguments):
        done = sidkit("evaluate", *arguments, "--json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_all_pairs_within_each_collection(evaluate, good):
    pairs, fusion, transaction, pruned = evaluate(good, "--max", 5)["results"]
    assert (pairs["genuine"], pairs["impostor"], pairs["eer"]) == (2 * 10 * 3, 2 * (435 - 30), 0)
    assert [point["fnmr"] for point in pairs["at_fmr"]] == [0, None, None]
    assert pairs["at_fmr"][1]["refused"] == "FMR 0.001 needs 3,000 impostor pairs."
    assert pairs["at_threshold"][1]["fmr"] is None
    assert (fusion["kind"], fusion["genuine"], fusion["impostor"]) == ("fusion", 2 * 5 * 3, 2 * 5 * 3 * 4)
    assert (transaction["kind"], transaction["at_threshold"][1]["fnmr"]) == ("transaction", 0)
    assert pruned["at_fmr"][0]["fnmr"] > 0.1


def test_failures_to_extract_count_as_errors(evaluate, write_source, tmp_path):
    write_source(tmp_path)
    (tmp_path / "a/000-02_1.fmr").write_bytes(b"FMR\0 broken")
    report = evaluate(tmp_path, "--as", "card")
    assert report["sources"][0]["failures_to_extract"] == 1
    assert report["results"][0]["at_fmr"][0]["fnmr"] == 2 / 60


def test_a_source_with_other_conventions_is_outside_the_interoperable_group(
    evaluate, write_source, good, tmp_path
):
    def mirrored(finger):
        return finger.replace(
            minutiae=[m.replace(x=25_000 - m.x, angle=(5760 - m.angle) % 11520) for m in finger.minutiae]
        )

    odd = write_source(tmp_path, change=mirrored)
    (matrix,) = evaluate(f"one={good}", f"odd={odd}", f"two={good}", "--fmr", 0.01, "--visits", 0)[
        "interoperability"
    ]
    assert matrix["largest_group"] == ["one", "two"]
    assert matrix["fnmr"][1][1] == 0 and matrix["fnmr"][0][1] > 0.8


@pytest.mark.parametrize(
    "saved",
    [
        LIST.encode(),
        LIST.encode("utf-16"),
        ("Our pairs\n\n" + LIST.replace(",", ";").replace(".", ",") + ";;;\n")
        .replace("\n", "\r\n")
        .encode("utf-8-sig"),
        re.sub(r"(_\d)", r"\1.png", LIST).replace("reference,probe", "Reference, Probe").encode(),
    ],
)
def test_a_list_of_pairs_with_a_peer(evaluate, good, tmp_path, saved):
    (tmp_path / "a.csv").write_bytes(saved)
    ours, peer = evaluate(good, "--pairs", tmp_path, "--visits", 0)["results"]
    assert (ours["genuine"], ours["impostor"], ours["eer"]) == (1, 1, 0)
    assert (peer["kind"], peer["label"], peer["eer"]) == ("peer", "<peer>", 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LIST + "000-02_1,999_1,0,1\n", "row 4: no source has the probe"),
        (LIST + "000-02_1,000-02_1,maybe,1\n", "row 4: genuine must be 1 or 0"),
        ("reference,probe\n", "lists no pair"),
        ("a,b\n1,2\n", "must be CSV, with the columns reference and probe"),
    ],
)
def test_a_bad_list_is_refused_by_row(sidkit, good, tmp_path, text, cause):
    (tmp_path / "list.csv").write_text(text)
    done = sidkit("evaluate", good / "a", "--pairs", tmp_path / "list.csv")
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_peer_with_a_cell_that_is_no_number_is_left_out_with_a_warning(sidkit, good, tmp_path):
    (tmp_path / "a.csv").write_text(LIST.replace("7.5", "n/a"))
    done = sidkit("evaluate", good, "--pairs", tmp_path)
    assert "<peer> is left out" in done.stderr
    assert done.exit_code == 0 and "<peer>" not in done.stdout


def test_the_page_stands_alone_and_keeps_text_as_text(sidkit, good, tmp_path):
    (tmp_path / "a.csv").write_text(LIST)
    done = sidkit("evaluate", good, "--pairs", tmp_path, "--html", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "too few pairs" in done.stdout
    assert "<svg" in page and "&lt;peer&gt;" in page
    assert not re.search(r"<peer>|<script|src=|href=", page)


def test_images_are_extracted_once(evaluate, tmp_path):
    for k in (0, 1):
        Image.fromarray(fingerprint(1, k, 256, 288)).save(tmp_path / f"1_{k}.png", dpi=(500, 500))
    first, second = (evaluate(f"board={tmp_path}") for _ in range(2))
    assert first["sources"][0]["extraction"]["median_ms"] > 0
    assert second["sources"][0]["extraction"] is None
    assert [run["results"][0]["at_threshold"][0]["fnmr"] for run in (first, second)] == [0, 0]


@pytest.mark.parametrize("extractor", ["host", "board"])
def test_the_cache_keeps_the_candidates_that_a_reader_would_compare(tmp_path, extractor):
    grainy = fingerprint(0, 0, 256, 288) + np.random.default_rng(0).normal(0, 40, (288, 256))
    Image.fromarray(np.uint8(grainy.clip(0, 255))).save(tmp_path / "0_0.png", dpi=(500, 500))
    source = Source.named(f"{extractor}={tmp_path}", Reading())
    (name,) = source.files
    source.extract(tmp_path / "cache")
    live = probe(source.files[name].read_bytes(), reading=Reading(extractor))
    assert len(live.candidates[0]) > len(live.minutiae)
    assert candidates_of(template_in(source.records[name])) == candidates_of(live) == live.candidates


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    folder = tmp_path_factory.mktemp("images")
    for finger in range(4):
        for k in range(3):
            Image.fromarray(fingerprint(finger, k, 256, 288)).save(
                folder / f"{finger}_{k}.png", dpi=(500, 500)
            )
    return folder


def test_a_window_cuts_the_probes_in_pairs_and_in_transactions(evaluate, images):
    roomy, tiny = (evaluate(f"board={images}", "--window", size)["results"] for size in ("224x224", "64X64"))
    assert [(each["kind"], each["reference"], each["probe"]) for each in roomy] == [
        (kind, "board", "board 224x224") for kind in ("pairs", "fusion", "transaction")
    ]
    for kind in (0, 2):
        assert roomy[kind]["at_threshold"][1]["fnmr"] == 0 < tiny[kind]["at_threshold"][1]["fnmr"]


def test_real_fingers_on_the_smallest_sensor_match_another_vendor_s_references(evaluate, data):
    """A guard against regressions, and no figure: this set took part in the fitting. 23 are refused."""
    references, probes = data / "templates/fingerjet/fvc2000_db2b", data / "fingers/fvc2000_db2b"
    options = "--probes", f"board={probes}", "--window", "192x192", "--visits", 0
    (pairs,) = evaluate(references, *options)["results"]
    assert (pairs["genuine"], pairs["impostor"]) == (280, 2880)
    assert round(pairs["at_threshold"][1]["fnmr"] * 280) <= 24
    for at in pairs["at_threshold"]:
        assert at["false_matches"] <= at["setting"] * 2880


def test_a_window_is_seeded_and_has_16_shades():
    pixels = fingerprint(1)
    cut = Window(192, 160).cut(pixels)
    assert cut.shape == (160, 192) and not (cut % 17).any()
    assert (cut == Window(192, 160).cut(pixels.copy())).all()
    assert Window(999, 160).cut(pixels).shape == (160, 320)


def test_probes_from_another_sensor_meet_the_fingers_that_both_have(evaluate, write_source, good, tmp_path):
    report = evaluate(f"one={good}", "--probes", f"two={write_source(tmp_path, ['a'], people=2)}")
    pairs = report["results"][0]
    assert (pairs["label"], pairs["genuine"], pairs["impostor"]) == ("one / two, sid", 4 * 3, 66 - 12)
    assert [source["failures_to_extract"] for source in report["sources"]] == [0, 0]


@pytest.mark.parametrize(
    "size, words", [("256", "as in 256x288"), ("9x9", "64 to"), ("256x288", "all templates")]
)
def test_a_window_needs_a_size_and_images(sidkit, good, size, words):
    done = sidkit("evaluate", good, "--window", size)
    assert done.exit_code == 2 and words in done.stderr


def test_a_folder_without_impressions_is_named(sidkit, tmp_path):
    done = sidkit("evaluate", tmp_path)
    assert done.exit_code == 2 and "<finger>_<impression>" in done.stderr


def test_a_peer_scores_as_its_publisher_measured(data):
    from sidkit_tools.lab import impressions, pairs

    _, peers = pairs.plan(impressions.find_files(data / "templates/fingerjet"), data / "pairs")
    peer = peers["fingerjet_sourceafis"]
    assert (peer.genuine_count, peer.impostor.total()) == (3698, 42246)
    assert [round(100 * peer.false_non_matches(peer.threshold_for(r)).fnmr, 1) for r in (1e-3, 1e-4)] == [
        11.0,
        14.8,
    ]
