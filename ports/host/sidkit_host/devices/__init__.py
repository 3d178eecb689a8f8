"""Scanners and fingerprint sensors, each named by a short text such as `ef01:/dev/ttyUSB0,dpi=508`."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from sidkit_core.errors import InputError
from sidkit_core.wire.ef01 import Ef01
from sidkit_core.wire.sfm import Sfm
from sidkit_core.wire.ssi import Ssi
from sidkit_core.wire.stream import Stream

from .device import Device
from .serial_port import SerialDevice

if TYPE_CHECKING:
    from sidkit_core.image import GreyImage
    from sidkit_core.minutiae import Template
    from sidkit_core.records.sid import Sid

SCANNER_HELP = "A serial scanner: [stream:|ssi:]PORT[,baud=N]."
SENSOR_HELP = "A fingerprint sensor: [ef01:|sfm:]PORT[,baud=N][,dpi=N|NxM][,password=HEX], or libfprint."

_SCANNERS = {"stream": ("baud",), "ssi": ("baud",)}
_SENSORS = {"ef01": ("baud", "dpi", "password"), "sfm": ("baud",), "libfprint": ("dpi",)}
_DPI = "(?:[2-9]|1[0-9])[0-9][0-9]"
_SETTINGS = {
    "baud": ("[1-9][0-9]{2,6}", "baud=9600"),
    "dpi": (f"{_DPI}(?:x{_DPI})?", "dpi=500 or dpi=450x380, from 200 to 1999"),
    "password": ("[0-9a-f]{1,8}", "password=0000abcd"),
}


def open_scanner(spec: str) -> "Device[Sid]":
    """The port itself is opened by the first `read`, and again after it was lost."""
    kind, port, settings = _parse(spec, _SCANNERS)
    protocol = Ssi() if kind == "ssi" else Stream()
    return SerialDevice(port, int(settings.get("baud", protocol.baud)), protocol)


def open_sensor(spec: str) -> "Device[GreyImage | Template]":
    """The sensor itself is opened by the first `read`, and again after it was lost."""
    kind, port, settings = _parse(spec, _SENSORS)
    across, _, down = settings.get("dpi", "500").partition("x")
    dpi = int(across), int(down or across)
    if kind == "libfprint":
        from .libfprint import UsbSensor

        return UsbSensor(int(port or 0), *dpi)
    protocol = Sfm() if kind == "sfm" else Ef01(*dpi, int(settings.get("password", "0"), 16))
    return SerialDevice(port, int(settings.get("baud", protocol.baud)), protocol)


def _parse(spec: str, kinds: Mapping[str, tuple[str, ...]]) -> tuple[str, str, dict[str, str]]:
    """Return the protocol, which is the first of `kinds` unless it is named, the port and the settings."""
    port, *options = (part.strip() for part in spec.split(","))
    kind = next(iter(kinds))
    if named := re.fullmatch(r"(\w+):(.*)|(libfprint)", port, re.IGNORECASE):
        kind, port = (named[1] or named[3]).lower(), named[2] or ""
    if kind not in kinds:
        raise InputError("bad-device", f"{kind} is no protocol for this device; use {' or '.join(kinds)}")
    if kind == "libfprint" and not re.fullmatch("[0-9]{0,2}", port):
        raise InputError("bad-device", "libfprint counts its sensors from 0, as in libfprint:0")
    if kind != "libfprint" and not (port and port.isprintable()):
        raise InputError("bad-device", "the device needs a serial port, such as /dev/ttyUSB0 or COM3")
    settings = dict(option.lower().partition("=")[::2] for option in options)
    for name, value in settings.items():
        if name not in kinds[kind]:
            raise InputError("bad-device", f"the settings of {kind} are {', '.join(kinds[kind])}")
        pattern, example = _SETTINGS[name]
        if not re.fullmatch(pattern, value):
            raise InputError("bad-device", f"cannot read the {name}; write it as {example}")
    return kind, port, settings
