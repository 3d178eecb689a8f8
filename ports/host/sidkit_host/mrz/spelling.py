"""From how well each character fits each place, to the one zone that the picture must show."""

import heapq
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice
from sidkit_core.mrz.layout import ALPHABET, FILLER, LETTERS, TD3, Layout
from sidkit_core.mrz.zone import Zone

from ..holders import countries
from .marks import Array
from .reading import Reading, allowed

# All in the units of a misfit.
_MOST_REPAIR = 0.6  # what the check digits may overrule
_MARGIN = 0.25  # by which every other number or date that has good check digits must fit worse
_LETTER = 0.08  # a number has more digits than letters
_AMID_FILLERS = 0.3
_UNKNOWN_COUNTRY = 0.5
_DOUBT = 0.12

_MOST_TRIES = 3000
_UNCHECKED = ("code", "state", "nationality", "sex", "name")
_FILLER = ALPHABET.index(FILLER)


def spelt(layout: Layout, misfits: Array, today: Date | None) -> Reading | None:
    """Return the zone that fits best, unless another number or date fits nearly as well."""
    costs = misfits + [[_prior(character, held) for character in ALPHABET] for held in allowed(layout)]
    costs[0] += [0 if character in ("PV" if layout is TD3 else "ACIPV") else np.inf for character in ALPHABET]
    # A scratch easily makes a K of a filler, and the two count the same.
    filler = np.pad(costs.argmin(axis=1) == _FILLER, 2, constant_values=True)
    costs[filler[:-4] & filler[1:-3] & filler[3:-1] & filler[4:], :_FILLER] += _AMID_FILLERS
    costs -= costs.min(axis=1, keepdims=True)
    text = [ALPHABET[index] for index in costs.argmin(axis=1)]
    for name, choose in (("state", _country), ("nationality", _country), ("name", _name)):
        span = slice(*layout.spans[name])
        text[span] = choose(costs[span])
    unchecked = [place for name in _UNCHECKED for place in range(*layout.spans[name])]
    best, limit, doubts = None, _MOST_REPAIR, _doubts(layout, text, costs)
    for tries, (cost, candidate) in enumerate(_in_order(text, costs, unchecked)):
        if cost > limit:
            break
        if tries == _MOST_TRIES:
            return None
        with suppress(InputError):
            zone = Zone(candidate, today)
            if best is None:
                best, limit = zone, cost + _MARGIN
            elif zone.password != best.password:
                return None
            else:
                doubts.add("optional data")
    notices = [Notice("hard-to-read", f"the {what} was hard to read; check it") for what in sorted(doubts)]
    return Reading(best, notices, from_picture=True) if best else None


def _prior(character: str, held: str) -> float:
    if character not in held:
        return np.inf
    return _LETTER if held == ALPHABET and character in LETTERS else 0


def _in_order(text: list[str], costs: Array, fixed: list[int]) -> Iterator[tuple[float, str]]:
    """Yield the text, and then each set of changes to it, the cheapest first."""
    changes = sorted(
        (float(costs[place, index]), int(place), ALPHABET[index])
        for place, index in np.argwhere(costs < _MOST_REPAIR + _MARGIN)
        if place not in fixed and ALPHABET[index] != text[place]
    )
    queue: list[tuple[float, tuple[int, ...]]] = [(0, ())]
    while queue:
        cost, chosen = heapq.heappop(queue)
        made = {changes[index][1]: changes[index][2] for index in chosen}
        if len(made) == len(chosen):
            yield cost, "".join(made.get(place, character) for place, character in enumerate(text))
        following = chosen[-1] + 1 if chosen else 0
        if following < len(changes):
            cost += changes[following][0]
            if len(made) == len(chosen):
                heapq.heappush(queue, (cost, (*chosen, following)))
            if chosen:
                heapq.heappush(queue, (cost - changes[chosen[-1]][0], (*chosen[:-1], following)))


def _cost(text: str, costs: Array) -> float:
    return float(sum(row[ALPHABET.index(character)] for row, character in zip(costs, text, strict=True)))


def _country(costs: Array) -> str:
    seen = "".join(ALPHABET[index] for index in costs.argmin(axis=1))
    if seen.rstrip(FILLER) in countries.codes():
        return seen
    known = min((code.ljust(3, FILLER) for code in countries.codes()), key=lambda code: _cost(code, costs))
    return known if _cost(known, costs) < _UNKNOWN_COUNTRY else seen


def _name(costs: Array) -> str:
    """A name ends where all that follows looks like fillers, or at the first three of them."""
    end = np.argmin(np.append(np.cumsum(costs[::-1, _FILLER] - _DOUBT)[::-1], 0))
    name = "".join(ALPHABET[index] for index in costs[:end].argmin(axis=1))
    return name.partition(FILLER * 3)[0].ljust(len(costs), FILLER)


def _doubts(layout: Layout, text: list[str], costs: Array) -> set[str]:
    """Name the doubtful fields among those that no check digit covers."""
    close = np.sort(costs, axis=1)[:, 1] < _DOUBT
    words = {"name": "name", "sex": "sex", "code": "document code"}
    doubts = {words[name] for name in words if close[slice(*layout.spans[name])].any()}
    for name, word in (("state", "issuing state"), ("nationality", "nationality")):
        if layout.field("".join(text), name).rstrip(FILLER) not in countries.codes():
            doubts.add(word)
    return doubts
