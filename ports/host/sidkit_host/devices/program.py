"""A sensor behind the user's own capture program, which writes one image or record to its standard output."""

import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO

from sidkit_core.errors import DeviceError, InputError
from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template

from ..fingerprints.file_formats import read_fingers
from .device import POLL_SECONDS, Capture, Device
from .placement import placement, unmoved

TIMEOUT = 30
MAX_OUTPUT = 32_000_000

_LEAST_DPI = 200  # below it, a file says what programs write when they know nothing
_MAX_PIXELS = 4000 * 4000
_REST_SECONDS = 0.25  # between two runs that gave nothing new
_MEMORY_SECONDS = 10  # a finger that nobody has looked at for so long may have been lifted


class ProgramSensor(Device[Capture]):
    """The program is run for each finger, without a shell. No output and status 0 mean that none came."""

    def __init__(
        self, command: str, timeout: int, dpi: tuple[int, int] | None, size: tuple[int, int] | None
    ) -> None:
        self._words = _words(command)
        self._timeout = timeout
        self._dpi = dpi
        self._size = size
        self._run: _Run | None = None
        self._rests_until = self._forgets_at = 0.0
        self._last: frozenset[int] | None = None
        self._lingering = False

    @property
    def ready(self) -> bool:
        return self._run is not None

    @property
    def lingering(self) -> bool:
        return self._lingering

    def cancel(self) -> None:
        run, self._run, self._lingering = self._run, None, False
        if run:
            run.stop()

    def close(self) -> None:
        self.cancel()

    def _poll(self) -> Capture | None:
        now = time.monotonic()
        if now > self._forgets_at:
            self._last = None
        self._forgets_at = now + _MEMORY_SECONDS
        if not self._run and now >= self._rests_until:
            self._run = _Run(self._words, self._timeout)
        if not (self._run and self._run.over):
            time.sleep(POLL_SECONDS)
            return None
        run, self._run, self._rests_until = self._run, None, now + _REST_SECONDS
        output = run.output()
        capture = self._capture(output) if output.strip() or len(output) > 2 else None
        before, self._last = self._last, placement(capture) if capture else None
        self._lingering = before is not None and self._last is not None and unmoved(before, self._last)
        return None if self._lingering else capture

    def _capture(self, output: bytes) -> Capture:
        try:
            finger = read_fingers(output, self._size, [], dpi=self._dpi and self._dpi[0])[0][1]
            if isinstance(finger, Template):
                return finger
            if finger.size[0] * finger.size[1] > _MAX_PIXELS:
                raise InputError("too-large", "the image is too large for a finger")
            stated = finger.dpi if finger.dpi and min(finger.dpi) >= _LEAST_DPI else (500, 500)
            x_dpi, y_dpi = self._dpi or map(round, stated)
            return GreyImage(bytearray(finger.grey().tobytes()), *finger.size, 8, x_dpi, y_dpi)
        except InputError as error:
            cause = error.message.partition(";")[0]
            cure = "it must write one image or record and nothing else, and raw pixels need size=WxH"
            raise DeviceError("program-output", f"the capture program's output: {cause}; {cure}") from None


class _Run:
    """One run of the program. Its output stays in memory, since it is a finger."""

    def __init__(self, words: list[str], timeout: int) -> None:
        try:
            self._process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            cause = f"cannot run the capture program {words[0]}: {error.strerror}"
            raise DeviceError("no-program", cause + "; give its whole path, in quotes") from None
        self._timeout = timeout
        self._deadline = time.monotonic() + timeout
        self._output, self._complaints = bytearray(), bytearray()
        pipes = (self._process.stdout, self._output), (self._process.stderr, self._complaints)
        self._readers = [threading.Thread(target=_collect, args=pair, daemon=True) for pair in pipes]
        for reader in self._readers:
            reader.start()

    @property
    def over(self) -> bool:
        ended = self._process.poll() is not None
        return ended or len(self._output) > MAX_OUTPUT or time.monotonic() > self._deadline

    def stop(self) -> None:
        """Also end what the program has started, which would hold the sensor."""
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        for reader in self._readers:
            reader.join(2)

    def output(self) -> bytes:
        status = self._process.poll()
        self.stop()
        if len(self._output) > MAX_OUTPUT:
            raise DeviceError("program-output", f"the capture program wrote over {MAX_OUTPUT // 10**6} MB")
        if status is None:
            cause = f"the capture program did not end in {self._timeout} seconds"
            cure = "have it end with no output if no finger comes, or set timeout=SECONDS"
            raise DeviceError("program-timeout", f"{cause}; {cure}")
        if status:
            last_line = self._complaints.decode(errors="replace").strip().rpartition("\n")[2]
            said = "".join(filter(str.isprintable, last_line))[:200] or "run it by hand to see why"
            raise DeviceError("program-failed", f"the capture program ended with status {status}: {said}")
        return bytes(self._output)


def _collect(pipe: IO[bytes], collected: bytearray) -> None:
    with pipe:
        while len(collected) <= MAX_OUTPUT and (chunk := os.read(pipe.fileno(), 65_536)):
            collected += chunk


def _words(command: str) -> list[str]:
    """Split at spaces outside quotes. A backslash is only itself, as in a path on Windows."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError:
        raise InputError("bad-device", "a quote in the capture program's command is not closed") from None
