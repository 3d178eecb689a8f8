"""Scanners and fingerprint sensors, each named by a short text such as `ef01:/dev/ttyUSB0,dpi=508`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from sidkit_core.wire.ef01 import FACTORY_BAUD, Ef01
from sidkit_core.wire.scanner import Scanner
from sidkit_core.wire.sfm import Sfm

from .device import Device
from .names import SCANNERS, SENSORS, Name, parse
from .serial_port import SerialDevice

if TYPE_CHECKING:
    from sidkit_core.records.sid import Sid

    from .device import Sensor

SCANNER_HELP = "A serial scanner: [stream:|ssi:]PORT[,baud=N][,trigger]."
SENSOR_HELP = (
    "A fingerprint sensor: [ef01:|sfm:]PORT, libfprint or program:COMMAND, "
    "with settings such as ,dpi=NxM or ,turn=180. `sidkit devices` finds them."
)


def open_scanner(spec: str, read_other: Callable[[bytes], object] | None = None) -> "Device[Sid]":
    """The port itself is opened by the first `read`, and again after it was lost."""
    name = parse(spec, SCANNERS)
    protocol = Scanner(name.protocol, "trigger" in name.settings, read_other)
    protocol.baud = name.number("baud", protocol.baud)
    return SerialDevice(name.place, protocol)


def open_sensor(spec: str) -> "Sensor":
    """The sensor itself is opened by the first `read`, and again after it was lost."""
    name = parse(spec, SENSORS)
    turn, mirror = name.number("turn", 0), "mirror" in name.settings
    if turn or mirror:
        from .mounted import MountedSensor

        return MountedSensor(_sensor(name), turn, mirror)
    return _sensor(name)


def _sensor(name: Name) -> "Sensor":
    dpi = name.pair("dpi")
    if name.protocol == "libfprint":
        from .libfprint import UsbSensor

        return UsbSensor(int(name.place or 0), dpi)
    if name.protocol == "program":
        from .program import TIMEOUT, ProgramSensor

        return ProgramSensor(name.place, name.number("timeout", TIMEOUT), dpi, name.pair("size"))
    if name.protocol == "sfm":
        sfm = Sfm()
        sfm.baud = name.number("baud", sfm.baud)
        return SerialDevice(name.place, sfm)
    password, baud = int(name.settings.get("password", "0"), 16), name.number("baud", FACTORY_BAUD)
    return SerialDevice(name.place, Ef01(*(dpi or (500, 500)), password, baud, "fast" in name.settings))
