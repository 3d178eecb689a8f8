"""The line protocol, from the runner's side: a request, and then its answer, each closed by `end`."""

import re
import time
from collections import deque
from collections.abc import Iterator, Sequence

from sidkit_core.errors import DeviceError

from .links import Link

UNSUPPORTED = "unsupported"

_LINE = re.compile(r"[a-z_]+( [!-~]+)*")
_LONGEST_LINE = 1 << 18
_LONGEST_ANSWER = 1 << 20
_GREET_EVERY = 2.0  # seconds


class Conversation:
    """`patience` is the seconds that one answer may take, beside its time on the wire.

    `remarks` are the last answer's last lines that began with #, which a port may print as it likes.
    """

    def __init__(self, link: Link, patience: float) -> None:
        self._link = link
        self._patience = patience
        self._whole: deque[bytes] = deque()
        self._begun = b""
        self.remarks: deque[str] = deque(maxlen=20)

    def greet(self) -> None:
        """Ask for a kind that nobody has, and pass over a banner.

        A board that restarts when its port opens may miss the request, so a serial line is asked again.
        """
        repeats = int(self._patience // _GREET_EVERY) if self._link.seconds_a_byte else 0
        for _ in range(repeats - 1):
            try:
                return self._greet(_GREET_EVERY)
            except DeviceError as error:
                if error.code != "implementation-silent":
                    raise
        self._greet(_GREET_EVERY if repeats else self._patience)

    def ask(self, kind: str, request: Sequence[str]) -> list[str]:
        self.remarks.clear()
        answer = []
        for line in self._exchange([kind, *request], self._patience):
            if line.startswith("#"):
                self.remarks.append(line[:200])
            elif _LINE.fullmatch(line):
                answer.append(line)
            else:
                raise _babbling(
                    f"it sent {line[:60]!a}, which is no line of an answer; a remark begins with #"
                )
        return answer

    def _greet(self, patience: float) -> None:
        lines = [line for line in self._exchange(["hello"], patience) if not line.startswith("#")]
        if lines[-1:] == ["hello"]:
            raise _babbling("it sent the request back; turn its echo off")
        if not (lines and lines[-1].endswith(UNSUPPORTED)):
            raise _babbling(f"it must answer a kind that it does not know with `{UNSUPPORTED}`")
        deadline = time.monotonic() + patience
        while self._link.seconds_a_byte and self._link.receive():  # answers to the earlier greetings
            if time.monotonic() > deadline:
                raise _babbling("it goes on sending after `end`")
        self._whole.clear()
        self._begun = b""

    def _exchange(self, request: Sequence[str], patience: float) -> Iterator[str]:
        data = "\n".join([*request, "end\n"]).encode()
        self._link.send(data)
        start, size, last = time.monotonic(), 0, ""
        while True:
            while self._whole:
                line = " ".join(self._whole.popleft().decode("latin-1").split())
                if line == "end":
                    return
                if line:
                    yield (last := line)
            if size > _LONGEST_ANSWER or len(self._begun) > _LONGEST_LINE:
                raise _babbling(f"it sent {size:,} bytes and no `end`")
            if time.monotonic() - start > patience + (len(data) + size) * self._link.seconds_a_byte:
                raise _silent(self._patience, self._begun.decode("latin-1") or last)
            received = self._link.receive()
            *whole, self._begun = (self._begun + received).split(b"\n")
            self._whole += whole
            size += len(received)


def _babbling(message: str) -> DeviceError:
    return DeviceError("implementation-garbled", message)


def _silent(patience: float, last: str) -> DeviceError:
    what = f"no `end` after {last[:60]!a}" if last else "nothing"
    cure = "flush the output after `end`, or raise --timeout"
    return DeviceError("implementation-silent", f"it timed out, having sent {what} in {patience:g} s; {cure}")
