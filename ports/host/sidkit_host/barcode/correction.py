"""Reed-Solomon correction over GF(929), with doubtful codewords as erasures."""

import math

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.int64]

PRIME = 929
MAX_RISK = 1e-15  # that one attempt makes a valid symbol out of the wrong codewords

_POWERS = np.array([pow(3, exponent, PRIME) for exponent in range(PRIME - 1)])
_ERASURE_STEP = 4


def correct(words: Words, confidence: NDArray[np.floating], checks: int) -> Words | None:
    """Return the words that were printed, or None. Ever more of the least confident are erased.

    An erasure costs one check word and an error two. Enough are always left over to prove the result.
    """
    exponents = np.arange(len(words))[::-1]
    syndromes = _evaluate(words[::-1], np.arange(1, checks + 1))
    doubtful = exponents[np.argsort(confidence, kind="stable")]
    erasures = np.ones(1, np.int64)
    for erased in range(checks):
        if erased % _ERASURE_STEP == 0 or checks - erased < 4 * _ERASURE_STEP:
            errors = _error_locator(_product(syndromes, erasures)[erased:checks])
            if risk(len(words), checks, erased, len(errors) - 1) <= MAX_RISK:
                repaired = _repair(words, syndromes, _product(errors, erasures))
                if repaired is not None:
                    return repaired
        erasures = _product(erasures, np.array([1, -_POWERS[doubtful[erased]]]))
    return None


def risk(length: int, checks: int, erased: int, errors: int) -> float:
    """The share of all sequences that lie within `errors` of a valid one, once some words are erased."""
    near: int = sum(math.comb(length - erased, count) * (PRIME - 1) ** count for count in range(errors + 1))
    return math.exp(min(0, math.log(near) - (checks - erased) * math.log(PRIME)))


def _product(first: Words, second: Words) -> Words:
    return np.convolve(first, second).astype(np.int64) % PRIME


def _evaluate(polynomial: Words, exponents: Words) -> Words:
    """Evaluate at these powers of 3. The constant term comes first."""
    values: Words = _POWERS[np.outer(exponents, np.arange(len(polynomial))) % (PRIME - 1)] @ polynomial
    return values % PRIME


def _error_locator(syndromes: Words) -> Words:
    """Berlekamp and Massey's shortest recurrence."""
    locator = np.zeros(len(syndromes) + 1, np.int64)
    locator[0] = 1
    previous, previous_miss, degree, gap = locator, 1, 0, 1
    for step in range(len(syndromes)):
        miss = int(locator[: step + 1] @ syndromes[step::-1]) % PRIME
        if miss:
            mended = locator.copy()
            mended[gap:] -= miss * pow(previous_miss, -1, PRIME) * previous[:-gap]
            if 2 * degree <= step:
                previous, previous_miss, degree, gap = locator, miss, step + 1 - degree, 0
            locator = mended % PRIME
        gap += 1
    return locator[: degree + 1]


def _repair(words: Words, syndromes: Words, locator: Words) -> Words | None:
    """Chien's search for the places, and Forney's formula for the values."""
    inverses = np.arange(len(words)) - (len(words) - 1)
    places = np.flatnonzero(_evaluate(locator, inverses) == 0)
    if len(places) != len(locator) - 1:
        return None
    tops = _evaluate(_product(syndromes, locator)[: len(syndromes)], inverses[places])
    slopes = _evaluate(locator[1:] * np.arange(1, len(locator)), inverses[places])
    repaired = words.copy()
    for place, top, slope in zip(places, tops, slopes, strict=True):
        repaired[place] = (repaired[place] + top * pow(int(slope), -1, PRIME)) % PRIME
    remainder = _evaluate(repaired[::-1], np.arange(1, len(syndromes) + 1))
    return None if remainder.any() else repaired
