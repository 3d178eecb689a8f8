"""Puts the handheld together. A board's main.py calls `start`, with its pins and its settings."""

# ruff: noqa: E402
from . import heap

heap.keep_compact(heap.WHILE_STARTING)  # before the rest of the code is loaded

import gc
import os
import sys

from machine import I2C, Pin

from sidkit_core.errors import InputError, SidkitError
from sidkit_core.lockout import KEY_SIZE, Lockout, new_state
from sidkit_core.match.thresholds import DEFAULT_ONE_IN, threshold
from sidkit_core.status.standing import choose

from . import flash, screens
from .handheld import Handheld
from .link import Link
from .panel import LEFT, Panel
from .sensors import ImageSensor, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sidkit_core.base.dates import Date
    from sidkit_core.records.sid import Sid
    from sidkit_core.status.standing import Standing

_LOCKOUT_CAPACITY = 256


def start(
    board: "Any",
    scanner: str = "stream",
    scanner_baud: int | None = None,
    sensor: str = "ef01",
    sensor_baud: int | None = None,
    dpi: tuple[int, int] = (500, 500),
    password: int = 0,
    display: str | None = "ssd1306",
    console: bool = False,
    one_in: int = DEFAULT_ONE_IN,
) -> None:
    """Run for good. Return, with no watchdog running, for service or for a fault that needs it."""
    panel = Panel(board, _outputs(board, display, console))
    if panel.held() == LEFT:
        panel.show(screens.SERVICE)
        return
    try:
        threshold(one_in)
        if not isinstance(dpi, tuple) or len(dpi) != 2 or min(dpi) < 1:
            raise InputError("bad-setting", "in main.py, dpi must be two numbers, as in (500, 500)")
        links = _scanner(board, scanner, scanner_baud), _sensor(board, sensor, sensor_baud, dpi, password)
        lockout, look_up = _lockout(panel), _status_source()
        handheld = Handheld(panel, links[0], links[1], lockout, look_up, one_in, _load_steps(board, sensor))
    except SidkitError as error:
        print("sidkit:", error.message)
        panel.show(screens.halted(error.code))
        return
    heap.keep_compact(heap.WHILE_RUNNING)
    panel.start_watchdog()
    handheld.run()


def _outputs(board: "Any", display: str | None, console: bool) -> "list[Callable[[screens.Screen], None]]":
    outputs: list[Callable[[screens.Screen], None]] = []
    if display:
        from .display import Display

        _check("display", display, ("ssd1306", "sh1106"))
        number, sda, scl = board.DISPLAY
        bus = I2C(number, sda=Pin(sda), scl=Pin(scl), freq=400_000)
        outputs.append(Display(bus, 2 if display == "sh1106" else 0).show)
    if console or not display:
        from .console import Console

        outputs.append(Console().show)
    return outputs


def _scanner(board: "Any", protocol: str, baud: int | None) -> Link:
    _check("scanner", protocol, ("stream", "ssi"))
    if protocol == "ssi":
        from sidkit_core.wire.ssi import Ssi

        return Link(board.SCANNER, Ssi(), baud)
    from sidkit_core.wire.stream import Stream

    return Link(board.SCANNER, Stream(), baud)


def _sensor(board: "Any", protocol: str, baud: int | None, dpi: tuple[int, int], password: int) -> Sensor:
    _check("sensor", protocol, ("ef01", "sfm"))
    if protocol == "ef01":
        return ImageSensor(board.SENSOR, baud, dpi, password)
    from sidkit_core.wire.sfm import Sfm

    return Sensor(board.SENSOR, Sfm(), baud)


def _lockout(panel: Panel) -> Lockout:
    state = flash.load(flash.LOCKOUT)
    if state is None:
        state = new_state(os.urandom(KEY_SIZE), _LOCKOUT_CAPACITY)
    return Lockout(state, lambda changed: flash.store(flash.LOCKOUT, changed), panel.seconds, panel.minute)


def _status_source() -> "Callable[[Sid, Date | None], Standing]":
    lists = []
    if flash.LISTS in os.listdir():
        from .lists import open_lists

        lists = open_lists()
    return lambda document, today: choose([each.look_up(document, today) for each in lists], document, today)


def _load_steps(board: "Any", sensor: str) -> "Callable[[], object]":
    """Load the large steps now, before any visit and the watchdog. Return what makes room between them."""
    resident = set(sys.modules)
    make_room = (lambda: heap.unload_all_but(resident)) if board.UNLOAD_CODE else gc.collect
    extractor = ["extract.extractor"] if sensor == "ef01" else []
    for step in ["wire.capture", "records.sid_minutiae", "match.matcher"] + extractor:
        __import__("sidkit_core." + step)
        make_room()
    return make_room


def _check(setting: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError("bad-setting", f"in main.py, {setting} must be " + " or ".join(choices))
