"""The system's libfprint, with its virtual image device in place of a USB sensor."""

import ctypes.util
import socket
import struct
import tempfile
from pathlib import Path

import pytest

from sidkit_core.errors import DeviceError, UnusableFinger
from sidkit_host.devices import libfprint, open_sensor
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support.needs import lacking

PATIENCE = 60
RETRY, ERROR, LIFTS_ITSELF, ON_THE_GLASS = -1, -2, -3, -4  # in place of a width


@pytest.fixture
def glass(monkeypatch):
    """An open sensor, and the socket that plays its hardware."""
    if not ctypes.util.find_library("fprint-2"):
        lacking("libfprint")
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as far:
        monkeypatch.setenv("FP_VIRTUAL_IMAGE", str(Path(folder, "glass")))
        monkeypatch.setenv("FP_DRIVERS_WHITELIST", "virtual_image")
        with open_sensor("libfprint,dpi=508") as sensor:
            assert sensor.read(0.1) is None
            far.connect(str(Path(folder, "glass")))
            yield sensor, far


def test_images_come_back_byte_for_byte(glass):
    sensor, far = glass
    for impression in range(2):
        pixels = fingerprint(1, impression, 256, 288).tobytes()
        sensor.cancel()
        assert sensor.read(0.1) is None
        far.sendall(struct.pack("ii", 256, 288) + pixels)
        image = sensor.read(PATIENCE)
        assert (image.width, image.height, image.x_dpi, image.pixels) == (256, 288, 508, pixels)


def test_a_finger_left_lying_gives_no_image_until_it_is_lifted(glass):
    sensor, far = glass
    far.sendall(struct.pack("6i", LIFTS_ITSELF, 0, ON_THE_GLASS, 1, 256, 288))
    far.sendall(fingerprint(1, 0, 256, 288).tobytes())
    assert sensor.read(1) is None
    far.sendall(struct.pack("ii", ON_THE_GLASS, 0))
    assert sensor.read(PATIENCE).width == 256


def test_a_driver_s_known_resolution_is_the_default(glass, monkeypatch):
    sensor, far = glass
    monkeypatch.setattr(libfprint, "_DRIVERS_DPI", {b"virtual_image": (630, 405)})
    monkeypatch.setattr(sensor, "_dpi", None)
    far.sendall(struct.pack("ii", 256, 288) + fingerprint(1, 0, 256, 288).tobytes())
    image = sensor.read(PATIENCE)
    assert (image.x_dpi, image.y_dpi) == (630, 405)


def test_the_library_s_advice_is_a_retake(glass):
    sensor, far = glass
    far.sendall(struct.pack("ii", RETRY, 2))
    with pytest.raises(UnusableFinger) as caught:
        sensor.read(PATIENCE)
    assert caught.value.code == "off-centre"


def test_a_failed_sensor_is_opened_again(glass):
    sensor, far = glass
    far.sendall(struct.pack("ii", ERROR, 5))
    with pytest.raises(DeviceError):
        sensor.read(PATIENCE)
    assert sensor.read(0.1) is None


def test_a_sensor_that_is_not_there(glass):
    with pytest.raises(DeviceError, match="no such sensor"):
        open_sensor("libfprint:7").read(0)
