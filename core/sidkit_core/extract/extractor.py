"""Minutiae from a fingerprint image, in integers and in little memory."""

from ..minutiae import (
    BIFURCATION,
    ENDING,
    MAX_CANDIDATES,
    MAX_MINUTIAE,
    TURN,
    LiveTemplate,
    Minutia,
    as_candidates,
)
from . import fitted
from .candidates import EVIDENCE, candidates
from .detection import layer
from .grid import DPI, NEUTRAL
from .quality import finger_quality
from .ridges import Ridges
from .sines import SINES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..image import GreyImage

LEAST_QUALITY = 20
FAINTEST = 2  # the least quality of a candidate
OUTPUTS = 5


def extract(image: "GreyImage", overwrite: bool = False) -> LiveTemplate:
    """Return the minutiae, the best first; each one's quality is the chance in percent that it is real.

    An image without a finger gives few minutiae or none. `overwrite` lets the work be done in the image's
    own pixels, which saves a board most of the memory and changes nothing in the result.
    """
    found = _find(image, overwrite)
    for index, (rank, y, x, angle, kind) in enumerate(found):
        found[index] = -rank, x, y, angle, kind
    minutiae = [Minutia(x, y, angle, kind, q) for q, x, y, angle, kind in found if q >= LEAST_QUALITY]
    return LiveTemplate(minutiae, quality=finger_quality(minutiae), candidates=as_candidates(found))


def _find(image: "GreyImage", overwrite: bool) -> list[tuple[int, int, int, int, int]]:
    """Work in tuples, which are a third of the size of objects, until the maps have been let go."""
    right, bottom = (image.width - 1) * 25_400 // image.x_dpi, (image.height - 1) * 25_400 // image.y_dpi
    first_weights, last_weights = memoryview(fitted.HIDDEN), memoryview(fitted.OUTPUT)
    units = len(first_weights) // EVIDENCE
    hidden, verdict = bytearray(units + 1), bytearray(OUTPUTS)
    hidden[units] = 255  # a constant input carries the bias
    found = []
    for x, y, heading, evidence in candidates(Ridges(image, overwrite)):
        layer(evidence, first_weights, EVIDENCE, hidden, units, NEUTRAL)
        layer(hidden, last_weights, units + 1, verdict, OUTPUTS, 0)
        quality = _percent(verdict[0])
        if quality >= FAINTEST:
            # The network says how far the candidate is from the minutia of ISO 19794-2 6.3 and 6.4.
            _, ahead, beside, turn, fork = [value - NEUTRAL for value in verdict]
            cosine, sine = SINES[(heading + 64) & 255] - 128, SINES[heading] - 128
            x = _micrometres(x, ahead * cosine - beside * sine, right)
            y = _micrometres(y, ahead * sine + beside * cosine, bottom)
            angle = -(heading * TURN // 256 + turn * 8) % TURN
            found.append((-quality, y, x, angle, BIFURCATION if fork > 0 else ENDING))
            if len(found) > MAX_CANDIDATES:
                worst = max(found)
                if len(found) > MAX_MINUTIAE or -worst[0] < LEAST_QUALITY:
                    found.remove(worst)
    return sorted(found)


def _percent(log_odds: int) -> int:
    """Return the chance for odds of 2 to the power (log_odds - 128) / 16."""
    odds = (16 + (log_odds & 15)) << (log_odds >> 4)
    return 100 * odds // (odds + 4096)


def _micrometres(pixel: int, shift: int, most: int) -> int:
    """Place a candidate that is `shift` 2048ths of a working pixel past this one's far edge."""
    from_the_edge = ((pixel + 1) * 16 + (shift >> 7)) * 25_400 // (16 * DPI)
    return min(max(from_the_edge - 25, 0), most)  # records count from the middle of the first pixel
