"""Reads the chip that is laid on the reader, while the screen of the kiosk's own window asks for one."""

import asyncio
import logging
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from sidkit_core.chip.files import FACE, File
from sidkit_core.errors import DeviceError, SidkitError

from .chip_visit import ChipVisit, Reading
from .window import Window

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

Connect = Callable[[], AbstractContextManager["Transport"]]

ANY = "any"

_EMPTY, _AWAY = "no-card", ("no-pcsc", "no-reader", "card-busy")

log = logging.getLogger(__name__)


def over_pcsc(name: str) -> Connect:
    from sidkit_host.cards.pcsc import connect

    return lambda: connect(None if name == ANY else name, extended=True)


async def attend(connect: Connect, window: Window, chip: ChipVisit) -> None:
    """Read a chip if one lies there, and raise DeviceError if the reader is away."""
    loop = asyncio.get_running_loop()

    def progress(file: File, done: int, size: int) -> None:
        if window.visit.chip_wanted is not chip:
            raise DeviceError(_EMPTY, "the seafarer has gone on")
        # The face is most of a chip, and is read after its lists and its zone.
        percent = 10 + 85 * done // size if file is FACE else 5 if file.number < FACE.number else 95
        asyncio.run_coroutine_threadsafe(window.signal("progress", percent=str(percent)), loop)

    outcome = await asyncio.to_thread(_read, connect, chip, progress)
    if isinstance(outcome, SidkitError) and outcome.code in _AWAY:
        raise outcome
    if not (isinstance(outcome, SidkitError) and outcome.code == _EMPTY) and window.visit.chip_wanted is chip:
        await window.change(lambda visit: visit.take_chip(outcome) if visit.chip_wanted is chip else None)


def _read(
    connect: Connect, chip: ChipVisit, progress: Callable[[File, int, int], None]
) -> Reading | SidkitError:
    try:
        with connect() as transport:
            return chip.read(transport, progress)
    except DeviceError as error:
        return DeviceError(error.code, error.message)
    except Exception as error:  # noqa: BLE001
        # A defect of ours. Its message could quote the document, so only its place is logged.
        log.error("%s in\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
        return DeviceError("fault", "the chip could not be read")
