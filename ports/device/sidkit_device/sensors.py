"""The two kinds of fingerprint module. A board loads the code for its own kind alone."""

from sidkit_core.image import GreyImage
from sidkit_core.minutiae import Template
from sidkit_core.records.sid import PATTERN

from .link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sidkit_core.match.comparison import Probe
    from sidkit_core.records.sid import Sid
    from sidkit_core.wire.protocol import Event


class Sensor(Link):
    """One that gives ISO templates."""

    def probe(self, capture: "Event", document: "Sid") -> "Probe":
        assert isinstance(capture, Template)
        return capture

    def wipe(self) -> None:
        self.reset()


class ImageSensor(Sensor):
    """It has one buffer for all images, so that no visit needs a large free block."""

    def __init__(
        self, pins: tuple[int, int, int], baud: int | None, dpi: tuple[int, int], password: int
    ) -> None:
        from sidkit_core.wire.ef01 import IMAGE_BYTES, Ef01

        self._pixels = bytearray(IMAGE_BYTES)
        super().__init__(pins, Ef01(dpi[0], dpi[1], password, self._pixels), baud)

    def probe(self, capture: "Event", document: "Sid") -> "Probe":
        assert isinstance(capture, GreyImage)
        if document.profile == PATTERN:
            from sidkit_core.pattern.waves import wave_map

            return wave_map(capture, overwrite=True)
        from sidkit_core.extract.extractor import extract

        return extract(capture, overwrite=True)

    def wipe(self) -> None:
        super().wipe()
        blank = bytes(256)
        for start in range(0, len(self._pixels), len(blank)):
            self._pixels[start : start + len(blank)] = blank
