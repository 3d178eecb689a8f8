import json
import os
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import serial

from sidkit_core.records import minutiae_record, sid
from sidkit_core.wire.mounting import Mounting
from sidkit_host.devices.measuring import Setting
from sidkit_host.fingerprints.file_formats import page_of
from sidkit_tools.simulators.scanners import SsiScanner, StreamScanner, ZebraScanner
from sidkit_tools.simulators.sensors import Ef01Sensor, SfmSensor
from sidkit_tools.simulators.specimen import document
from support import patterns, specimens
from support.sensor_images import as_a_sensor_sees


@pytest.fixture
def opened(monkeypatch):
    """The ports that pyserial opens. The system lists another."""
    names, inner = [], serial.Serial
    listed = [SimpleNamespace(device="/dev/ttyUSB0", description="CP2102 \x1b[2J")]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listed)
    monkeypatch.setattr(
        serial, "Serial", lambda name, *rest, **more: names.append(name) or inner(name, *rest, **more)
    )
    return names


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card.bin").write_bytes(document.payload())
    return tmp_path / "card.bin"


def test_listing_opens_no_port(sidkit, opened):
    assert "/dev/ttyUSB0  CP2102 [2J" in sidkit("devices").stdout
    assert set(json.loads(sidkit("devices", "--json").stdout)) == {
        "serial_ports",
        "usb_sensors",
        "card_readers",
    }
    assert opened == []


@pytest.mark.parametrize(
    ("kind", "rate", "name"),
    [
        (Ef01Sensor, 57_600, "ef01:{}"),
        (lambda: Ef01Sensor(password=7), 115_200, "ef01:{},baud=115200"),
        (SfmSensor, 115_200, "sfm:{}"),
        (lambda: ZebraScanner(engine=True), 9600, "ssi:{}"),
    ],
)
def test_a_device_that_answers_is_found_at_its_rate(sidkit, opened, kind, rate, name):
    far = kind()
    far.rate = rate
    with far:
        assert sidkit("devices", far.port).stdout == name.format(far.port) + "\n"
    assert opened == [str(far.port)] and far.rate == rate


@pytest.mark.parametrize("kind", [StreamScanner, SsiScanner])
def test_a_scan_shows_a_scanner_s_framing(sidkit, kind):
    with kind() as far:
        far.scan(specimens.payload())
        answer = json.loads(sidkit("devices", far.port, "--json").stdout)
    assert (answer["name"], answer["kind"], answer["baud"]) == (far.spec, "scanner", 9600)


def test_a_scanner_at_another_rate_is_found_by_scanning_again(sidkit, monkeypatch):
    monkeypatch.setattr("sidkit_host.devices.finding._ANSWER_MS", 0)
    far, found = StreamScanner(), threading.Event()
    far.rate = 115_200

    def scan_again_and_again():
        while not found.wait(1):
            far.scan(specimens.payload())

    with far:
        threading.Thread(target=scan_again_and_again, daemon=True).start()
        result = sidkit("devices", far.port, "--timeout", 120)
        found.set()
    assert result.stdout == f"{far.spec},baud=115200\n" and "scanner_baud=115200" in result.stderr


def test_a_port_with_nothing_on_it_is_named(sidkit, monkeypatch):
    monkeypatch.setattr("sidkit_host.devices.finding._ANSWER_MS", 0)
    with StreamScanner() as far:
        result = sidkit("devices", far.port, "--timeout", 0.1)
    assert result.exit_code == 3 and "check its power" in result.stderr
    assert sidkit("devices", os.devnull).exit_code == 3


def test_the_printed_setting_verifies_a_holder_whom_the_bare_name_rejects(sidkit, card):
    true = Setting((448, 377), 270, True)
    pixels = np.asarray(page_of(as_a_sensor_sees(document.holder_finger(), true)).grey())

    def run(*arguments, touches):
        for _ in range(touches):
            far.touch(pixels)
        return sidkit(*arguments, "--timeout", 60)

    with Ef01Sensor() as far:
        answer = json.loads(run("devices", far.port, card, "--touches", 2, "--json", touches=2).stdout)
        assert np.allclose(answer["dpi"], true.dpi, rtol=0.03) and (answer["turn"], answer["mirror"]) == (
            270,
            True,
        )
        assert answer["handheld"] == f"sensor='ef01', dpi={tuple(answer['dpi'])}, turn=270, mirror=True"
        verify = "verify", card, "--extractor", "board", "--sensor"
        assert run(*verify, answer["name"], touches=1).exit_code == 0
        assert run(*verify, far.spec, touches=6).exit_code == 1


@pytest.mark.parametrize(("person", "status"), [(1, 0), (2, 2)])
def test_a_sensor_of_templates_has_its_turn_found_by_the_holder_alone(sidkit, tmp_path, person, status):
    (tmp_path / "card.bin").write_bytes(specimens.payload(1))
    with SfmSensor() as far:
        for finger in sid.decode(specimens.payload(1)).fingers:
            view = Mounting(180).template(specimens.template(person, 1, finger.position))
            far.touch(minutiae_record.encode(minutiae_record.MinutiaeRecord([view], 500, 500)))
        result = sidkit("devices", far.port, tmp_path / "card.bin", "--touches", 2, "--timeout", 60)
    assert (result.exit_code, result.stdout) == (status, "" if status else f"{far.spec},turn=180\n")


def test_a_document_of_patterns_is_refused_before_any_port_is_opened(sidkit, tmp_path, opened):
    (tmp_path / "card.bin").write_bytes(patterns.payload())
    result = sidkit("devices", "COM9", tmp_path / "card.bin")
    assert result.exit_code == 2 and "SID-0002" in result.stderr and not opened
