import numpy as np
import pytest

from sidkit_core.extract.extractor import extract
from sidkit_core.extract.survey import Survey
from sidkit_core.image import GreyImage
from sidkit_core.match.comparison import compare
from sidkit_core.wire.mounting import Mounting
from sidkit_tools.simulators.specimen.fingerprints import fingerprint

UPRIGHT = fingerprint(1, 0, 256, 288)

pytestmark = [
    pytest.mark.parametrize("turn", [0, 90, 180, 270]),
    pytest.mark.parametrize("mirror", [False, True]),
]


def as_mounted(turn, mirror):
    pixels = np.rot90(UPRIGHT, turn // 90)
    return np.fliplr(pixels) if mirror else pixels


def image(pixels):
    nibbles = pixels.ravel() >> 4
    return GreyImage(bytearray(nibbles[0::2] << 4 | nibbles[1::2]), pixels.shape[1], pixels.shape[0], 4)


def agreeing(found):
    """Return the share of the upright image's best minutiae that are among these, in place and direction."""
    best = extract(image(UPRIGHT)).minutiae[:20]
    assert compare(extract(image(UPRIGHT)), found).matched
    return np.mean(
        [
            any(
                abs(a.angle - b.angle) < 640 and abs(a.x - b.x) + abs(a.y - b.y) < 1500
                for b in found.minutiae
            )
            for a in best
        ]
    )


def test_an_image_comes_back_upright(turn, mirror):
    assert Mounting(turn, mirror).image(image(as_mounted(turn, mirror))) == image(UPRIGHT)


def test_a_template_comes_back_upright(turn, mirror):
    assert agreeing(Mounting(turn, mirror).template(extract(image(as_mounted(turn, mirror))))) >= 0.95


def test_an_image_that_was_surveyed_as_it_arrived_comes_back_upright(turn, mirror):
    given = image(as_mounted(turn, mirror))
    survey = Survey(given.width, given.height, 4, 500, 500)
    survey.extend(given.pixels)
    Mounting(turn, mirror).survey(survey)
    assert agreeing(extract(survey)) >= 0.95
