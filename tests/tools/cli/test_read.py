import json
import subprocess
import sys

from sidkit_host.barcode.printing import render
from sidkit_tools.simulators.scanners import StreamScanner
from support import specimens
from support.desk import TODAY, objects
from support.status_lists import write_list

CAUSES = {
    "empty.bin": "the file is empty",
    "cut_short.bin": "586 of 686 bytes arrived",
    "xonxoff_lost.bin": "XON/XOFF",
    "nuls_lost.bin": "serial mode",
    "count_overrun.bin": "minutia count does not fit",
    "driving_licence.bin": "not a seafarer's identity document",
}


def test_every_case_of_another_writer(sidkit, data):
    cases = json.loads((data / "sid/cases/cases.json").read_text())
    assert len(cases) >= 28
    for case in cases:
        result = sidkit("read", "--json", data / "sid/cases" / case["file"])
        (found,) = objects(result)
        if "refuse" in case:
            assert (result.exit_code, CAUSES[case["file"]] in found["error"]["message"]) == (2, True), case[
                "file"
            ]
            continue
        expected = case["expect"]
        for finger, wanted in zip(found.pop("fingers"), expected.pop("fingers"), strict=True):
            assert wanted.items() <= finger.items(), case["file"]
        assert (result.exit_code, expected.items() <= found.items()) == (0, True), case["file"]


def test_plain_output(sidkit, desk):
    result = sidkit("read", "sid.bin", "--today=2034-01-15")
    assert result.exit_code == 0
    for words in ("Philippines", "12 April 1988", "right index finger", "NOT IN FORCE", "expired", "genuine"):
        assert words in result.stdout


def test_a_name_stays_text(sidkit, desk):
    (desk / "sid.bin").write_bytes(specimens.payload(primary_identifier="[red]:smile:<b>"))
    assert "[red]:smile:<b>" in sidkit("read", "sid.bin").stdout


def test_all_sources_are_reported_on(sidkit, desk):
    result = sidkit("read", "missing", "right.fmr", "sid.bin", "--json", TODAY)
    missing, finger, good = objects(result)
    assert (result.exit_code, missing["error"]["code"], finger["source"]) == (2, "cannot-read", "right.fmr")
    assert (good["document_status"], good["warnings"]) == ("valid", [])
    assert good["fingers"][1] == {"position": "left-index", "enrolled": True, "quality": 80, "minutiae": 44}


def test_geometry_and_wear(sidkit, desk):
    (desk / "symbol.txt").write_bytes(render(specimens.payload(), "png"))
    picture, payload = objects(sidkit("read", "symbol.txt", "sid.bin", "--wear", "--decoder=zxing", "--json"))
    assert picture["payload_sha256"] == payload["payload_sha256"]
    assert (picture["symbol"]["prescribed"], picture["symbol"]["damaged_words"], payload["symbol"]) == (
        True,
        0,
        None,
    )


def test_a_status_list(sidkit, desk):
    listed, key = write_list(desk, [(specimens.document(), "withdrawn", (2026, 1, 2))])
    (found,) = objects(
        sidkit("read", "sid.bin", "--status-list", listed, "--issuer-key", key, "--json", TODAY)
    )
    assert (found["document_status"], found["warnings"][0]["code"]) == ("withdrawn", "withdrawn")


def test_a_scanner(sidkit):
    with StreamScanner() as scanner:
        scanner.scan(specimens.payload())
        assert "608/X00000001" in sidkit("read", "--scanner", scanner.spec).stdout
        assert sidkit("read", "--scanner", scanner.spec, "--timeout=0.1").exit_code == 3


def test_a_payload_on_standard_input_needs_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "sidkit_tools", "read", "-"]
    done = subprocess.run(
        command, input=specimens.payload().hex(), capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "sidkit_host.documents.payloads" in imported
    assert not imported & {"numpy", "onnxruntime", "PIL"}
