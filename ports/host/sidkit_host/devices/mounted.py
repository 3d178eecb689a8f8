"""A sensor that is mounted another way round, or that mirrors its image."""

from sidkit_core.image import GreyImage
from sidkit_core.wire.mounting import Mounting

from .device import Capture, Device, Sensor


class MountedSensor(Device[Capture]):
    """Gives the captures of `sensor` upright."""

    def __init__(self, sensor: Sensor, turn: int, mirror: bool) -> None:
        self._sensor = sensor
        self._mounting = Mounting(turn, mirror)

    @property
    def ready(self) -> bool:
        return self._sensor.ready

    @property
    def taken(self) -> bool:
        return self._sensor.taken

    @property
    def lingering(self) -> bool:
        return self._sensor.lingering

    def cancel(self) -> None:
        self._sensor.cancel()

    def close(self) -> None:
        self._sensor.close()

    def _poll(self) -> Capture | None:
        capture = self._sensor.read(0)
        if capture is None:
            return None
        mounting = self._mounting
        return mounting.image(capture) if isinstance(capture, GreyImage) else mounting.template(capture)
