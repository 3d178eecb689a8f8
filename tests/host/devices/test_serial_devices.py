"""Real pyserial against the simulators."""

import numpy as np
import pytest
import serial

from sidkit_core.errors import DeviceError, InputError, UnusableFinger
from sidkit_core.records import minutiae_record
from sidkit_host.devices import open_scanner, open_sensor
from sidkit_tools.simulators.scanners import SsiScanner, StreamScanner, ZebraScanner
from sidkit_tools.simulators.sensors import Ef01Sensor, SfmSensor
from support import specimens

PATIENCE = 60
PAYLOAD = specimens.payload(place_of_birth="A\\B")
RECORD = minutiae_record.encode(minutiae_record.MinutiaeRecord([specimens.template(1)], 500, 500))


def noise(width=256, height=288, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)


def nibbles(image):
    packed = np.frombuffer(image.pixels, np.uint8)
    return np.stack([packed >> 4, packed & 15], axis=1).reshape(image.height, image.width)


def failure(device):
    with pytest.raises(DeviceError) as caught:
        device.read(PATIENCE)
    return caught.value


@pytest.mark.parametrize("kind", [StreamScanner, SsiScanner])
@pytest.mark.parametrize("aim", ["", "]L1", "]L2"])
def test_scans_arrive_in_order(kind, aim):
    with kind(aim=aim, prefix=b"\x02") as far, open_scanner(far.spec) as scanner:
        assert scanner.read(0.05) is None
        far.scan(PAYLOAD)
        far.scan(specimens.payload(2))
        assert [scanner.read(PATIENCE).payload for _ in range(2)] == [PAYLOAD, specimens.payload(2)]


@pytest.mark.parametrize("fault", ["flip", "drop", "cut", "deaf"])
def test_ssi_gets_past_a_fault_on_the_line(fault):
    with SsiScanner() as far, open_scanner(far.spec) as scanner:
        far.faults.extend(["", fault])
        far.scan(PAYLOAD)
        assert scanner.read(PATIENCE).payload == PAYLOAD
        assert not far.faults


@pytest.mark.parametrize("kind", [ZebraScanner, SsiScanner])
@pytest.mark.parametrize("name", ["stream", "ssi"])
def test_a_zebra_scanner_is_read_however_it_is_set_and_named(kind, name):
    with kind(events=True) as far, open_scanner(f"{name}:{far.port}") as scanner:
        far.scan(PAYLOAD)
        document = scanner.read(PATIENCE)
    assert document.payload == PAYLOAD
    assert bool(document.warnings) == (far.packeted != (name == "ssi"))


@pytest.mark.parametrize("kind", [ZebraScanner, SsiScanner])
def test_an_engine_scans_only_when_it_is_triggered(kind):
    with kind(engine=True) as far:
        far.scan(PAYLOAD)
        with open_scanner(f"ssi:{far.port}") as scanner:
            assert scanner.read(0.3) is None
        with open_scanner(f"ssi:{far.port},trigger") as scanner:
            assert scanner.read(PATIENCE).payload == PAYLOAD


def test_a_bad_scan_is_an_error_and_the_next_is_read():
    with StreamScanner() as far, open_scanner(str(far.port)) as scanner:
        far.scan(PAYLOAD[:400])
        with pytest.raises(InputError, match="scan"):
            scanner.read(PATIENCE)
        far.scan(PAYLOAD)
        assert scanner.read(PATIENCE).payload == PAYLOAD


@pytest.mark.parametrize(("size", "packet_size"), [((256, 288), 128), ((192, 192), 32), ((256, 288), 256)])
def test_an_ef01_gives_every_pixel(size, packet_size):
    with (
        Ef01Sensor(size=size, packet_size=packet_size) as far,
        open_sensor(far.spec + ",dpi=450x380") as sensor,
    ):
        far.touch(noise(*size))
        image = sensor.read(PATIENCE)
    assert np.array_equal(nibbles(image), noise(*size) >> 4)
    assert (image.x_dpi, image.y_dpi) == (450, 380)


@pytest.mark.parametrize("fault", ["flip", "drop", "stall"])
def test_a_bad_upload_is_fetched_again_without_another_touch(fault):
    with Ef01Sensor() as far, open_sensor(far.spec) as sensor:
        far.faults.append(fault)
        far.touch(noise())
        assert np.array_equal(nibbles(sensor.read(PATIENCE)), noise() >> 4)


def test_a_finger_left_lying_is_taken_once():
    with Ef01Sensor(dwell=5) as far, open_sensor(far.spec) as sensor:
        for seed in range(2):
            far.touch(noise(seed=seed))
        for seed in range(2):
            assert np.array_equal(nibbles(sensor.read(PATIENCE)), noise(seed=seed) >> 4)


def test_a_finger_left_lying_on_an_sfm_is_taken_once():
    other = minutiae_record.encode(minutiae_record.MinutiaeRecord([specimens.template(2)], 500, 500))
    with SfmSensor(dwell=8) as far, open_sensor(far.spec) as sensor:
        far.touch(b"")
        far.touch(RECORD)
        far.touch(other)
        with pytest.raises(UnusableFinger):
            sensor.read(PATIENCE)
        for record in (RECORD, other):
            sensor.cancel()
            while not sensor.lingering:
                assert sensor.read(0) is None
            assert sensor.read(PATIENCE) == minutiae_record.decode(record).views[0]


@pytest.mark.parametrize("prompt", [True, False])
def test_an_ef01_is_set_to_its_fastest_only_if_asked_and_is_found_at_either_rate(prompt):
    with Ef01Sensor(prompt=prompt) as far:
        for setting, then in (("", (57_600, 128)), (",fast", (115_200, 256)), ("", (115_200, 256))):
            with open_sensor(far.spec + setting) as sensor:
                far.touch(noise())
                assert np.array_equal(nibbles(sensor.read(PATIENCE)), noise() >> 4)
            far.unplug()
            far.plug()
            assert (far.rate, far.packet_size) == then


def test_a_sensor_s_turn_and_mirror_are_undone():
    with Ef01Sensor() as far, open_sensor(far.spec + ",dpi=450x380,turn=90,mirror") as sensor:
        far.touch(noise())
        image = sensor.read(PATIENCE)
    assert np.array_equal(nibbles(image), np.rot90(np.fliplr(noise()), -1) >> 4)
    assert (image.x_dpi, image.y_dpi) == (380, 450)


def test_a_cancelled_capture_does_not_reach_the_next_visit():
    with Ef01Sensor(baud=921_600) as far, open_sensor(far.spec) as sensor:
        far.touch(noise(seed=1))
        while not sensor.taken:
            assert sensor.read(0) is None
        sensor.cancel()
        far.touch(noise(seed=2))
        assert np.array_equal(nibbles(sensor.read(PATIENCE)), noise(seed=2) >> 4)


def test_an_ef01_may_have_a_password():
    with Ef01Sensor(password=0xC0FFEE) as far:
        with open_sensor(far.spec) as sensor:
            assert failure(sensor).code == "wrong-password"
            assert not sensor.ready
        with open_sensor(far.spec + ",password=C0FFEE") as sensor:
            far.touch(noise())
            assert sensor.read(PATIENCE).width == 256


def test_the_simulated_ef01_answers_as_a_real_one_was_seen_to():
    seen = "EF01 FFFFFFFF 07 0013 00 0004 0000 00C8 0003 FFFFFFFF 0002 0006 04ED"  # brianrho/FPM, pull 25
    with Ef01Sensor() as far, serial.Serial(str(far.port), 57_600, timeout=PATIENCE) as port:
        port.write(bytes.fromhex("EF01 FFFFFFFF 01 0003 0F 0013"))
        assert port.read(28) == bytes.fromhex(seen)


def test_an_sfm_gives_a_template_or_a_retake():
    with SfmSensor() as far, open_sensor(far.spec) as sensor:
        far.touch(b"")
        with pytest.raises(UnusableFinger):
            sensor.read(PATIENCE)
        far.touch(RECORD)
        assert sensor.read(PATIENCE) == minutiae_record.decode(RECORD).views[0]


def test_an_sfm_without_iso_templates_is_named():
    with SfmSensor(iso=False) as far, open_sensor(far.spec) as sensor:
        assert failure(sensor).code == "no-iso-templates"


@pytest.mark.parametrize(
    ("kind", "open_device", "play"),
    [
        (StreamScanner, open_scanner, lambda far: far.scan(PAYLOAD)),
        (SsiScanner, open_scanner, lambda far: far.scan(PAYLOAD)),
        (Ef01Sensor, open_sensor, lambda far: far.touch(noise())),
        (SfmSensor, open_sensor, lambda far: far.touch(RECORD)),
    ],
)
def test_an_unplugged_device_is_picked_up_again(kind, open_device, play):
    with kind() as far, open_device(far.spec) as device:
        assert device.read(0.2) is None
        far.unplug()
        device.cancel()
        assert failure(device).code == failure(device).code == "unplugged"
        far.plug()
        play(far)
        assert device.read(PATIENCE) is not None


def test_a_port_that_is_in_use_or_is_no_port_is_named(tmp_path):
    with StreamScanner() as far, open_scanner(far.spec) as first, open_scanner(far.spec) as second:
        first.read(0)
        assert "in use" in failure(second).message
    (tmp_path / "file").touch()
    assert "not there as a serial port" in failure(open_scanner(str(tmp_path / "file"))).message


@pytest.mark.parametrize(
    "spec",
    [
        "",
        "ef01:",
        "ssi:COM3",
        "COM3,baud=0",
        "COM3,dpi=5",
        "sfm:COM3,dpi=500",
        "COM3,",
        "libfprint:x",
        "a\0b",
        "COM3,turn=45",
        "COM3,mirror=no",
        "program:",
        "program:'capture",
    ],
)
def test_a_bad_name_for_a_sensor_is_refused(spec):
    with pytest.raises(InputError) as caught:
        open_sensor(spec)
    assert caught.value.code == "bad-device"


def test_a_colon_in_a_port_s_path_is_not_a_protocol(tmp_path):
    port = str(tmp_path / "pci-0000:00:14.0-port0")
    assert failure(open_scanner(port)).message.startswith(port)
