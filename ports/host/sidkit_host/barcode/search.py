"""Finds every PDF417 symbol on a page, cheapest attempt first, with bounded effort."""

import cmath
from dataclasses import dataclass, field

from PIL.Image import Image

from sidkit_core.errors import InputError
from sidkit_core.wire import capture

from . import foothold, locating
from .decoders import Decoder, zxing
from .symbol import PRESCRIBED, Symbol

Outline = tuple[complex, ...]


@dataclass(frozen=True)
class _Effort:
    spots: int  # to look at
    least_score: float
    symbols: int  # to follow from a foothold
    tries: int  # on one symbol


_FULL = _Effort(spots=80, least_score=0, symbols=8, tries=2)
_QUICK = _Effort(spots=8, least_score=0.4, symbols=2, tries=1)
_FOR_A_SECOND = _Effort(spots=8, least_score=0.5, symbols=4, tries=1)


@dataclass
class Findings:
    documents: list[Symbol] = field(default_factory=list)
    others: int = 0  # symbols that hold something else
    unread_documents: list[InputError] = field(default_factory=list)  # by their geometry
    unread_others: list[InputError] = field(default_factory=list)

    def add(self, symbol: Symbol) -> None:
        if capture.find_start(symbol.payload) >= 0:
            self.documents.append(symbol)
        else:
            self.others += 1


def search(picture: Image, decoders: list[Decoder], quick: bool, measure: bool) -> Findings:
    findings = Findings()
    read: list[Outline] = []
    for found in zxing(picture) if zxing in decoders else ():
        findings.add(Symbol(found.payload))
        if not measure:
            read.append(found.corners)
    pyramid = locating.Pyramid(picture)
    unread = []
    looked = followed = 0
    # A library that has read one symbol says nothing of a tilted one beside it, so look on.
    for spot in locating.spots(pyramid):
        effort = _FOR_A_SECOND if findings.documents and read else _QUICK if quick else _FULL
        if looked >= effort.spots or followed >= effort.symbols or spot.score < effort.least_score:
            break
        tries = sum(_inside(spot.centre, failure.corners) for _, failure in unread)
        if tries >= effort.tries or any(_inside(spot.centre, outline) for outline in read):
            continue
        looked += 1
        start = foothold.find(pyramid, spot)
        if start is None or any(_inside(start.origin, outline) for outline in read):
            continue
        from .recovery import recover  # with scipy, which a clean picture need not wait for

        followed += 1
        recovery = recover(pyramid, start, decoders[: 1 if unread else None], quick, measure)
        if recovery and isinstance(recovery.outcome, Symbol):
            findings.add(recovery.outcome)
            read.append(recovery.corners)
            looked = followed = 0
        elif recovery:
            unread.append((start.origin, recovery))
    for origin, failure in unread:
        if not any(_inside(origin, outline) for outline in read):
            kind = findings.unread_documents if failure.geometry == PRESCRIBED else findings.unread_others
            kind.append(failure.outcome)
    return findings


def _inside(point: complex, outline: Outline) -> bool:
    """Whether the outline, a little enlarged, winds around the point."""
    middle = sum(outline) / len(outline)
    rays = [middle + 1.15 * (corner - middle) - point for corner in outline]
    turn = sum(cmath.phase(ray * rays[index - 1].conjugate()) for index, ray in enumerate(rays))
    return abs(turn) > cmath.pi
