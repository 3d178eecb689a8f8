"""People who do not exist, with minutiae that need no extractor. Runs on MicroPython too."""

import math

from sidkit_core.finger import LEFT_INDEX, RIGHT_INDEX
from sidkit_core.minutiae import BIFURCATION, ENDING, TURN, LiveTemplate, Minutia, Template, as_candidates
from sidkit_core.records import sid
from sidkit_core.records.holder import Holder

from .portable import Random

TODAY = (2026, 6, 1)  # a day on which every specimen is in force

_MIDDLE = 12_000


def template(person, impression=0, position=RIGHT_INDEX, count=44):
    """Impression 0 has exactly `count` minutiae. Others move, turn, jitter, and lose and gain some."""
    finger = person * 11 + position
    minutiae = _scatter(Random(finger * 1009 + 500_000), count)
    if impression:
        random = Random(finger * 1009 + 500_000 + impression)
        kept = [minutia for minutia in minutiae if random.between(0, 99) >= 15]
        minutiae = _moved(kept + _scatter(random, count // 10), random)
    placed = [minutia.replace(x=minutia.x + _MIDDLE, y=minutia.y + _MIDDLE) for minutia in minutiae]
    return Template(placed, position, quality=80)


def live(minutiae):
    """Return these candidates as an extractor would: those of quality 20 or more are its minutiae."""
    rows = sorted([(m.quality, m.x, m.y, m.angle, m.kind) for m in minutiae], reverse=True)
    return LiveTemplate([m for m in minutiae if m.quality >= 20], candidates=as_candidates(rows))


def holder(person=1, **changes):
    return Holder(
        issuing_authority=608,
        document_number=f"X{person:08d}",
        personal_number=f"P{person:07d}",
        expiry_date=(2034, 1, 14),
        primary_identifier="SPECIMEN",
        secondary_identifier=f"NUMBER {person}",
        nationality=608,
        place_of_birth="ILOILO",
        date_of_birth=(1988, 4, 12),
        gender="f",
        issue_date=(2024, 1, 15),
        place_of_issue="MANILA",
    ).replace(**changes)


def payload(person=1, fingers=None, **changes):
    """The bar code of a person, with impression 0 of both index fingers. `changes` are to the holder."""
    fingers = fingers or [template(person, 0, RIGHT_INDEX), template(person, 0, LEFT_INDEX)]
    return sid.encode(holder(person, **changes), fingers)


def document(person=1, fingers=None, **changes):
    return sid.decode(payload(person, fingers, **changes))


def _scatter(random, count):
    """Minutiae around the origin, apart from each other, lying roughly along ridges that circle it."""
    minutiae = []
    while len(minutiae) < count:
        x, y = random.between(-650, 650) * 10, random.between(-800, 800) * 10
        if all(abs(x - other.x) + abs(y - other.y) > 500 for other in minutiae):
            along = round(math.atan2(x, y) * 180 / math.pi) + 180 * random.between(0, 1)
            angle = (along + random.between(-35, 35)) * 32 % TURN
            minutiae.append(
                Minutia(x, y, angle, random.between(ENDING, BIFURCATION), random.between(40, 100))
            )
    return minutiae


def _moved(minutiae, random):
    degrees, right, down = random.between(-12, 12), random.between(-1200, 1200), random.between(-1200, 1200)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return [
        minutia.replace(
            x=round(minutia.x * cos + minutia.y * sin) + right + random.between(-90, 90),
            y=round(minutia.y * cos - minutia.x * sin) + down + random.between(-90, 90),
            angle=(minutia.angle + (degrees + random.between(-5, 5)) * 32) % TURN,
        )
        for minutia in minutiae
    ]
