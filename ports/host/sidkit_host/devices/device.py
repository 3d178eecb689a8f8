"""What a scanner and a sensor look like to the kiosk and the commands."""

import time
from abc import ABC, abstractmethod
from typing import Generic, Self, TypeAlias, TypeVar

from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template

Reading_co = TypeVar("Reading_co", covariant=True)

POLL_SECONDS = 0.02


class Device(ABC, Generic[Reading_co]):
    """For one thread at a time. After any error, the next `read` tries again from the start."""

    def read(self, timeout: float | None = None) -> Reading_co | None:
        """Wait for a document or a finger. After `timeout` seconds return None, and carry on next time."""
        began = time.monotonic()
        while (reading := self._poll()) is None:
            if timeout is not None and time.monotonic() - began >= timeout:
                break
        return reading

    @property
    @abstractmethod
    def ready(self) -> bool:
        """A sensor has answered since its last capture or error, and waits for a finger."""

    @property
    def taken(self) -> bool:
        """The finger may be lifted, though its image has not all arrived."""
        return False

    @property
    def lingering(self) -> bool:
        """The last finger still lies there, and is not taken again until it has been lifted."""
        return False

    @abstractmethod
    def cancel(self) -> None:
        """Forget what is in progress, so that it cannot reach the next transaction."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _poll(self) -> Reading_co | None:
        """Do what can be done in about POLL_SECONDS."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_details: object) -> None:
        self.close()


Capture: TypeAlias = GreyImage | Template
Sensor: TypeAlias = Device[Capture]
