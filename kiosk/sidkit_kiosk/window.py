"""One open page. Its visit lives as long as its WebSocket, so no other browser can ask for it."""

import asyncio
import gc
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from starlette.websockets import WebSocket, WebSocketDisconnect

from .screens import draw_screen
from .visit import Visit

_TICK_SECONDS = 0.5
_FAREWELL_SECONDS = 15  # for which the welcome says that the last visit was erased
_WARNING_SECONDS = 21  # WCAG 2.2.1 wants 20 in which to ask for more time

MAX_WINDOWS = 16

_worker = ThreadPoolExecutor(1)  # one thread changes all visits, so the lock-out needs no locking
_readers = ThreadPoolExecutor(MAX_WINDOWS)  # uploads are read beside it, so that none holds it up


class Window:
    """`devices` holds the state of the scanner and the sensor, if this window has their use."""

    def __init__(self, socket: WebSocket, visit: Visit) -> None:
        self.visit = visit
        self.devices: dict[str, str] = {}
        self._socket = socket
        self._turn = asyncio.Lock()
        self._stay()

    async def run(self) -> None:
        """Serve the page until it is closed, reloaded or lost."""
        try:
            await self.redraw()
            while await self._attend():
                await self._mind_the_time()
        finally:
            await self._work(self.visit.finish)

    async def change(self, action: Callable[[Visit], object]) -> None:
        """Apply something that the seafarer did, and show the outcome."""
        self._stay()
        await self._work(lambda: action(self.visit))
        self._stay()
        await self.redraw()

    async def redraw(self) -> None:
        async with self._turn:
            self._warned = False
            await self._send(draw_screen(self.visit, self.devices))

    async def signal(self, name: str, **details: str) -> None:
        await self._send({"signal": name, **details})

    async def _attend(self) -> bool:
        """Deal with the next message, if one comes soon, and forget it. False means the page has gone."""
        try:
            async with asyncio.timeout(_TICK_SECONDS):
                message = await self._socket.receive()
        except TimeoutError:
            return True
        if message["type"] == "websocket.disconnect":
            return False
        text, data = message.get("text"), message.get("bytes") or b""
        if text == "stay":
            self._stay()
        elif text is not None:
            await self.change(lambda visit: visit.press(text))
        elif self.visit.screen == "camera":
            await self._look_at(data)
        else:
            rest = await self._examine(data)
            await self.change(lambda _: rest())
        return True

    async def _look_at(self, frame: bytes) -> None:
        """Only a frame that is read is a sign of life, and only new advice needs a new screen."""
        before = self.visit.screen, self.visit.notice
        await self._work(await self._examine(frame))
        if self.visit.screen != before[0]:
            self._stay()
        if (self.visit.screen, self.visit.notice) == before:
            await self.signal("next-frame")
        else:
            await self.redraw()

    async def _examine(self, data: bytes) -> Callable[[], None]:
        """Return what is left to do with an upload. Any defect is raised there, and dealt with."""
        reading = asyncio.get_running_loop().run_in_executor(_readers, self.visit.examine, data)
        await asyncio.wait([reading])
        return lambda: reading.result()()

    def _stay(self) -> None:
        seconds = (
            _FAREWELL_SECONDS if self.visit.screen == "welcome" else self.visit.station.config.idle_seconds
        )
        self.wipe_at = time.monotonic() + seconds
        self._warned = False

    async def _mind_the_time(self) -> None:
        left = self.wipe_at - time.monotonic()
        if left <= 0 and not self.visit.untouched:
            await self.change(Visit.finish)
        elif left <= _WARNING_SECONDS and self.visit.personal and not self._warned:
            self._warned = True
            await self.signal("idle")

    async def _work(self, job: Callable[[], object]) -> None:
        async with self._turn:
            number = self.visit.number
            try:
                await asyncio.get_running_loop().run_in_executor(_worker, job)
            except Exception as error:  # noqa: BLE001
                # A defect of ours. Its message could quote the document, so only its place is logged.
                place = "".join(traceback.format_tb(error.__traceback__))
                self.visit.break_off(f"{type(error).__name__} in\n{place}")
            if self.visit.number != number:
                gc.collect()  # an error's traceback can hold the last visit's data in a cycle

    async def _send(self, message: dict[str, str]) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):  # the page has gone, as `run` is about to learn
            await self._socket.send_json(message)
