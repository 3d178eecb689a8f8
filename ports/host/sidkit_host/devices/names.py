"""A device's name, such as `ef01:/dev/ttyUSB0,dpi=508`: its protocol, where it is, and its settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from sidkit_core.errors import InputError

_MOUNTING = "turn", "mirror"
SCANNERS = {"stream": ("baud", "trigger"), "ssi": ("baud", "trigger")}
SENSORS = {
    "ef01": ("baud", "dpi", "password", "fast", *_MOUNTING),
    "sfm": ("baud", *_MOUNTING),
    "libfprint": ("dpi", *_MOUNTING),
    "program": ("dpi", "size", "timeout", *_MOUNTING),
}

_DPI = "(?:[2-9]|1[0-9])[0-9][0-9]"
_SWITCH = "|true|yes|on|1"
_SETTINGS = {
    "baud": ("[1-9][0-9]{2,6}", "baud=9600"),
    "dpi": (f"{_DPI}(?:x{_DPI})?", "dpi=500 or dpi=450x380, from 200 to 1999"),
    "password": ("[0-9a-f]{1,8}", "password=0000abcd"),
    "size": ("[1-9][0-9]{0,3}x[1-9][0-9]{0,3}", "size=256x288"),
    "timeout": ("[1-9][0-9]{0,3}", "timeout=30, in seconds"),
    "turn": ("0|90|180|270", "turn=90, turn=180 or turn=270"),
    **{switch: (_SWITCH, f"{switch} alone, or leave it out") for switch in ("trigger", "fast", "mirror")},
}
_PROGRAM = re.compile(r"""\s*program:(?:"[^"]*"|'[^']*'|[^,])*""", re.IGNORECASE)  # a quoted comma is its own


@dataclass(frozen=True)
class Name:
    """`place` is a port, a USB sensor's number or a program's command line. A switch's value is empty."""

    protocol: str
    place: str
    settings: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        settings = "".join(
            f",{name}={value}" if value else f",{name}" for name, value in self.settings.items()
        )
        return self.protocol + (self.place and f":{self.place}") + settings

    def number(self, setting: str, default: int) -> int:
        return int(self.settings.get(setting, default))

    def pair(self, setting: str) -> tuple[int, int] | None:
        across, _, down = self.settings.get(setting, "").partition("x")
        return (int(across), int(down or across)) if across else None

    def changed(self, **settings: str | None) -> Self:
        """Return the name with these settings, and without those that are None."""
        merged = self.settings | settings
        return replace(self, settings={name: value for name, value in merged.items() if value is not None})


def parse(spec: str, protocols: Mapping[str, tuple[str, ...]]) -> Name:
    """The protocol is the first of `protocols`, unless it is named."""
    program = _PROGRAM.match(spec)
    place = program[0] if program else spec.partition(",")[0]
    options = [option.strip() for option in spec[len(place) :].split(",")[1:]]
    protocol, place = next(iter(protocols)), place.strip()
    if named := re.fullmatch(r"(\w+):(.*)|(libfprint)", place, re.IGNORECASE):
        protocol, place = (named[1] or named[3]).lower(), named[2] or ""
    if protocol not in protocols:
        raise _refusal(f"{protocol} is no protocol for this device; use {' or '.join(protocols)}")
    _check_place(protocol, place)
    settings = dict(option.lower().partition("=")[::2] for option in options)
    for name, value in settings.items():
        if name not in protocols[protocol]:
            raise _refusal(f"the settings of {protocol} are {', '.join(protocols[protocol])}")
        pattern, example = _SETTINGS[name]
        if not re.fullmatch(pattern, value):
            raise _refusal(f"cannot read the {name}; write it as {example}")
    return Name(protocol, place, settings)


def _check_place(protocol: str, place: str) -> None:
    if protocol == "libfprint":
        if not re.fullmatch("[0-9]{0,2}", place):
            raise _refusal("libfprint counts its sensors from 0, as in libfprint:0")
    elif not (place.strip() and place.isprintable()):
        if protocol == "program":
            raise _refusal("name the capture program and its arguments, as in program:capture --png")
        raise _refusal("the device needs a serial port, such as /dev/ttyUSB0 or COM3")


def _refusal(message: str) -> InputError:
    return InputError("bad-device", message)
