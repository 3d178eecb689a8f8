"""A sensor's resolution, turn and mirror, from a document and a few touches by its holder.

A document's minutiae are in millimetres, so they are a ruler. The matcher first tries many settings, and
the minutiae that it pairs under the best one then give the exact scale of each axis.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sidkit_core.errors import InputError, UnusableFinger
from sidkit_core.extract.extractor import extract
from sidkit_core.image import GreyImage
from sidkit_core.match import matcher
from sidkit_core.match.thresholds import threshold
from sidkit_core.minutiae import Minutia, Template
from sidkit_core.records.sid import Sid
from sidkit_core.wire.mounting import Mounting

from .. import fingerprints
from ..fingerprints.file_formats import page_of
from ..fingerprints.resolution import DPI, USUAL_SPACING
from ..fingerprints.ridges import Ridges
from .device import Capture

FEWEST_TOUCHES = 2

_WIDE, _FINE = (0.79, 1, 1.26), (0.926, 1, 1.08)  # together, steps of 8% up to 36% each way
_TRIED = 4  # of the best settings
_ROUNDS = 3
_SURE = 10_000  # a touch counts if it matches as only one stranger in so many would

_Places = NDArray[np.complex128]


@dataclass(frozen=True)
class Setting:
    """`dpi` is along the sensor's own rows and columns. A sensor that gives templates has none."""

    dpi: tuple[int, int] | None
    turn: int = 0
    mirror: bool = False


@dataclass(frozen=True)
class Measurement:
    """`doubt` is the standard error of the less certain axis, as a share, from how the touches disagree."""

    setting: Setting
    matched: int
    doubt: float


@dataclass(frozen=True)
class _Pairing:
    """The places of the minutiae that a touch shares with a stored finger, each set about its own middle."""

    score: int
    stored: _Places
    live: _Places


def rulers(document: Sid) -> list[Template]:
    """Return the stored fingers that a sensor can be measured against."""
    fingers = [finger for finger in document.fingers if isinstance(finger, Template) and finger.enrolled]
    if not fingers:
        raise InputError(
            "needs-minutiae", "a sensor is measured with a document that stores minutiae (SID-0002)"
        )
    return fingers


def measure(fingers: Sequence[Template], touches: Sequence[Capture]) -> Measurement:
    guesses = [guess for touch in touches for guess in _guesses(fingers, touch)]
    best = [setting for _, setting in sorted(guesses, key=lambda guess: -guess[0])[:_TRIED]]
    rough = [_refined(fingers, touches, setting, "board") for setting in best]
    nothing: tuple[Setting, list[_Pairing]] = Setting(None), []
    setting, pairings = max(
        rough, key=lambda each: sum(pairing.score for pairing in each[1]), default=nothing
    )
    if pairings:
        setting, pairings = _refined(fingers, touches, setting, "host")
    if len(pairings) < max(FEWEST_TOUCHES, len(touches) // 3):
        cause = f"only {len(pairings)} of {len(touches)} touches fit the document under any setting"
        raise UnusableFinger("no-match", cause + "; its own holder must lay the fingers that it stores, flat")
    spread = np.std([_stretch([pairing]) for pairing in pairings], axis=0, ddof=1)
    return Measurement(setting, len(pairings), float(spread.max() / np.sqrt(len(pairings))))


def _guesses(fingers: Sequence[Template], touch: Capture) -> list[tuple[int, Setting]]:
    """Return the two settings under which this touch scores best. The matcher covers the turns between."""
    scored = []
    for dpi, seen in _scalings(touch):
        for turn, mirror in itertools.product((0, 180), (False, True)):
            upright = Mounting(turn, mirror).template(seen)
            scored.append(
                (max(matcher.score(finger, upright) for finger in fingers), Setting(dpi, turn, mirror))
            )
    return sorted(scored, key=lambda guess: -guess[0])[:2]


def _scalings(touch: Capture) -> Iterator[tuple[tuple[int, int] | None, Template]]:
    """Yield the minutiae at many resolutions, about the one that the spacing of the ridges suggests."""
    if isinstance(touch, Template):
        yield None, touch
        return
    spacing = Ridges(np.asarray(page_of(touch).grey())).spacing or USUAL_SPACING
    likely = DPI * spacing / USUAL_SPACING
    for across, down in itertools.product(_WIDE, repeat=2):
        x_dpi, y_dpi = round(likely * across), round(likely * down)
        try:
            seen = extract(touch.replace(x_dpi=x_dpi, y_dpi=y_dpi))
        except InputError:
            continue
        for x, y in itertools.product(_FINE, repeat=2):
            moved = [
                Minutia(round(m.x / x), round(m.y / y), m.angle, m.kind, m.quality) for m in seen.minutiae
            ]
            yield (round(x_dpi * x), round(y_dpi * y)), Template(moved)


def _refined(
    fingers: Sequence[Template], touches: Sequence[Capture], setting: Setting, extractor: str
) -> tuple[Setting, list[_Pairing]]:
    """Return a better setting, and the touches that fit."""
    pairings: list[_Pairing] = []
    for _ in range(_ROUNDS if extractor == "board" else 1):
        found = [_pairing(fingers, touch, setting, extractor) for touch in touches]
        pairings = [pairing for pairing in found if pairing]
        if not pairings:
            break
        setting = _corrected(setting, pairings)
    return setting, pairings


def _pairing(
    fingers: Sequence[Template], touch: Capture, setting: Setting, extractor: str
) -> _Pairing | None:
    mounting = Mounting(setting.turn, setting.mirror)
    if isinstance(touch, GreyImage) and setting.dpi:
        upright = mounting.image(touch.replace(x_dpi=setting.dpi[0], y_dpi=setting.dpi[1]))
        try:
            live = extract(upright) if extractor == "board" else fingerprints.minutiae(upright)
        except InputError:
            return None
    else:
        assert isinstance(touch, Template)
        live = mounting.template(touch)
    score, stored = max(
        ((matcher.score(finger, live), finger) for finger in fingers), key=lambda pair: pair[0]
    )
    if score < threshold(_SURE):
        return None
    ours, theirs = zip(*matcher.pairs(stored, live), strict=True)
    return _Pairing(score, _places(stored, ours), _places(live, theirs))


def _places(template: Template, indices: Sequence[int]) -> _Places:
    places = np.array([complex(template.minutiae[index].x, template.minutiae[index].y) for index in indices])
    return np.asarray(places - places.mean(), complex)


def _corrected(setting: Setting, pairings: Sequence[_Pairing]) -> Setting:
    dpi = setting.dpi
    if dpi:
        across, down = _stretch(pairings)[:: -1 if setting.turn % 180 else 1]
        dpi = round(dpi[0] / across), round(dpi[1] / down)
    turned = sum(np.vdot(pairing.live, pairing.stored) for pairing in pairings)  # clockwise, as y runs down
    return replace(
        setting, dpi=dpi, turn=(setting.turn + 90 * round(float(np.angle(turned, deg=True)) / 90)) % 360
    )


def _stretch(pairings: Sequence[_Pairing]) -> tuple[float, float]:
    """Return the factors for x and y that lay the touches, each turned its own way, on the document."""
    across = down = 1.0
    live = np.concatenate([pairing.live for pairing in pairings])
    for _ in range(5):
        turned_back = []
        for pairing in pairings:
            turn = np.vdot(across * pairing.live.real + 1j * down * pairing.live.imag, pairing.stored)
            turned_back.append(pairing.stored * abs(turn) / turn)
        stored = np.concatenate(turned_back)
        across = float(live.real @ stored.real / (live.real @ live.real))
        down = float(live.imag @ stored.imag / (live.imag @ live.imag))
    return across, down
