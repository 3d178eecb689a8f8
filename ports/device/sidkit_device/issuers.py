"""What the issuers say of a document. A small board holds the code for their lists only while it asks."""

import os

from sidkit_core.status.standing import choose

from . import flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sidkit_core.base.dates import Date
    from sidkit_core.records.sid import Sid
    from sidkit_core.status.standing import Standing

    from .lists import Shelf


class Issuers:
    """With no lists, a document's own dates decide. `tick` feeds the watchdog."""

    def __init__(self, sd_pins: "Any", tick: "Callable[[], object]") -> None:
        self._has_lists = sd_pins or flash.LISTS in os.listdir()
        self._sd_pins = sd_pins
        self._tick = tick
        self._signed: set[bytes] = set()

    def check(self) -> str:
        """Raise for what is wrong in the flash. Return the code of what is wrong with the SD card."""
        return self._shelf().check() if self._has_lists else ""

    def look_up(self, document: "Sid", today: "Date | None") -> "Standing":
        return choose(self._shelf().answers(document, today) if self._has_lists else [], document, today)

    def _shelf(self) -> "Shelf":
        from .lists import Shelf

        return Shelf(self._sd_pins, self._signed, self._tick)
