import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from PIL import Image

from sidkit_core.records import minutiae_record
from sidkit_host.devices import open_sensor
from sidkit_tools.simulators.handheld.board import Board
from sidkit_tools.simulators.scanners import ZebraScanner
from sidkit_tools.simulators.sensors import SfmSensor
from support import specimens
from support.kiosk import finger_record
from support.needs import program


@contextmanager
def simulating(*arguments):
    command = [sys.executable, "-m", "sidkit_tools", "simulate", *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            spec = process.stdout.readline().strip()
            yield spec, process
        finally:
            process.send_signal(signal.SIGTERM)
    assert not Path(spec.partition(":")[2]).parent.exists()


def test_a_scanner_plays_to_the_read_command_and_again_on_enter(sidkit, tmp_path):
    (tmp_path / "card.bin").write_bytes(specimens.payload(7))
    with simulating("scanner", "--protocol", "ssi", "--aim", "]L1", tmp_path / "card.bin") as (spec, process):
        for _ in range(2):
            result = sidkit("read", "--json", "--scanner", spec)
            assert json.loads(result.stdout)["document_number"] == "X00000007"
            print(file=process.stdin, flush=True)


def test_a_sensor_plays_a_record(tmp_path):
    record = minutiae_record.encode(minutiae_record.MinutiaeRecord([specimens.template(1)], 500, 500))
    (tmp_path / "finger.fmr").write_bytes(record)
    with (
        simulating("sensor", "--protocol", "sfm", tmp_path / "finger.fmr") as (spec, _),
        open_sensor(spec) as sensor,
    ):
        assert sensor.read(60) == minutiae_record.decode(record).views[0]


@pytest.mark.parametrize(("scanner", "sensor"), [("stream", "ef01"), ("ssi", "sfm")])
def test_the_handheld_gives_both_verdicts_over_pseudo_terminals(sidkit, tmp_path, scanner, sensor):
    program("micropython")
    keys = "srxrrr" + "psrrh" + "r"
    options = ["--scanner", scanner, "--sensor", sensor, "--out", tmp_path / "screens.png"]
    result = sidkit("simulate", "handheld", "--keys", keys, *options)
    titles = [line[3:] for line in result.stdout.splitlines() if line.startswith("== ")]
    assert [title for title in titles if title not in ("LIFT FINGER", "ONE MOMENT")] == [
        *("SCAN BAR CODE", "608/SPECIMEN1", "RIGHT INDEX", "RIGHT INDEX", "LEFT INDEX", "NOT VERIFIED"),
        *("SCAN BAR CODE", "SCAN BAR CODE", "608/SPECIMEN1", "TAKE NOTE", "RIGHT INDEX", "CHECK EXPIRY"),
        "SCAN BAR CODE",
    ]
    assert Image.open(tmp_path / "screens.png").getextrema() == (0, 255)


def test_the_handheld_with_a_new_engine_and_a_wrong_finger_left_lying_on_an_sfm():
    program("micropython")
    engine, sfm = ZebraScanner(engine=True, events=True), SfmSensor(dwell=8)
    with Board(engine, sfm, specimens.TODAY) as board:

        def see(text):
            while text not in (view := board.next_view(120)).text:
                assert "NOT VERIFIED" not in view.text and "1 more" not in view.text

        engine.scan(specimens.payload())
        for text in ("Until", "framing"):
            see(text)
            board.press(1)
        sfm.touch(finger_record(2))
        see("place it\nagain")
        sfm.touch(finger_record(1))
        see("== VERIFIED")


def test_without_a_terminal_the_handheld_plays_one_visit(sidkit):
    program("micropython")
    result = sidkit("simulate", "handheld")
    assert "MARÍA" in result.stdout
    assert 0 < result.stdout.index("No match") < result.stdout.index("== VERIFIED")


@pytest.mark.parametrize(
    "arguments",
    [
        ("handheld", "--keys", "z"),
        ("handheld", "--out", "a.txt"),
        ("scanner", "absent"),
        ("sensor", __file__),
    ],
)
def test_bad_input_is_refused(sidkit, arguments):
    assert sidkit("simulate", *arguments).exit_code == 2
