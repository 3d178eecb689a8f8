"""What the serial protocols share. A port gives bytes and time, and gets bytes to send and events."""

from ..errors import DeviceError, SidkitError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import TypeAlias, TypeVar

    from ..image import GreyImage
    from ..minutiae import Template
    from ..records.sid import Sid

    Event: TypeAlias = Sid | GreyImage | Template | SidkitError | None
    _Result = TypeVar("_Result")
    Steps: TypeAlias = Generator[None, None, _Result]

# A caller that was busy for long has not heard a silence of that length.
_LONGEST_STEP_MS = 250


class Protocol:
    """A subclass writes one scan or capture as `_exchange`, a generator that yields to wait for bytes."""

    baud = 9600  # a port follows it, before it sends what the step returned

    def __init__(self) -> None:
        self._outbox = b""
        self._quiet_ms = 0  # since the last byte came
        self._waited_ms = 0  # since the subclass last set this to 0
        self._heard = False  # anything, since the subclass last set this to False
        self._inbox = b""
        self._begin()

    def step(self, received: bytes, elapsed_ms: int) -> "tuple[bytes, Event]":
        """Call often, also when nothing came. An error is an event too, and the protocol carries on."""
        elapsed_ms = min(elapsed_ms, _LONGEST_STEP_MS)
        self._inbox += received
        self._quiet_ms = 0 if received else self._quiet_ms + elapsed_ms
        self._waited_ms += elapsed_ms
        self._heard = self._heard or bool(received)
        event: Event = None
        try:
            next(self._steps)
        except StopIteration as done:
            event = done.value
        except SidkitError as error:
            event = error
        except MemoryError:
            self.cancel()  # or it would never hear anything again
            raise
        if event is not None:
            self._begin()
        to_send, self._outbox = self._outbox, b""
        return to_send, event

    def cancel(self) -> bytes:
        """Forget the scan or capture in progress. Return what to send, if the device must be told."""
        self._inbox = b""
        self._begin()
        return b""

    def _begin(self) -> None:
        self.ready = False  # a sensor has answered, and waits for a finger
        self.taken = False  # a finger has been taken, and is still on its way
        self.lingering = False  # the last finger has not been lifted, and a touch counts only once
        self._steps = self._exchange()

    def _exchange(self) -> "Steps[Event]":
        raise NotImplementedError

    def _drain(self, quiet_ms: int, patience_ms: int) -> "Steps[None]":
        """Drop what arrives, until the line is quiet."""
        self._waited_ms = 0
        while min(self._quiet_ms, self._waited_ms) < quiet_ms:
            self._inbox = b""
            if self._waited_ms > patience_ms:
                raise garbled()
            yield


def silent() -> DeviceError:
    return DeviceError("silent", "the sensor does not answer; check its wiring, protocol and baud rate")


def garbled() -> DeviceError:
    return DeviceError(
        "garbled", "the sensor's answers are garbled; check its wiring, protocol and baud rate"
    )
