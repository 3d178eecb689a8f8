import pytest

from sidkit_core.extract.extractor import extract
from sidkit_core.extract.survey import Survey
from sidkit_core.image import GreyImage
from sidkit_core.pattern.waves import wave_map
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support.sensor_images import everything


@pytest.mark.parametrize("dpi", [(500, 500), (448, 377), (250, 300), (333, 333), (700, 1000)])
@pytest.mark.parametrize("packet", [32, 256, 1000])
def test_rows_that_arrive_in_packets_give_exactly_what_the_whole_image_gives(dpi, packet):
    nibbles = fingerprint(1, 0, 256, 288).ravel() >> 4
    image = GreyImage(bytearray(nibbles[0::2] << 4 | nibbles[1::2]), 256, 288, 4, *dpi)

    def arrived():
        survey = Survey(256, 288, 4, *dpi)
        for start in range(0, len(image.pixels), packet):
            survey.extend(image.pixels[start : start + packet])
        return survey

    assert everything(extract(arrived())) == everything(extract(image))
    assert wave_map(arrived()) == wave_map(image)
