import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sidkit_host.barcode import correction, printing

PRINTED = np.array(printing.codewords(bytes(range(256)) * 2))


def corrected(doubted, unnoticed, seed=0):
    """Spoil some words that the reader has doubts of, and some that it is sure of."""
    rng = np.random.default_rng(seed)
    places = rng.permutation(640)[: doubted + unnoticed]
    words, confidence = PRINTED.copy(), 1 + rng.random(640)
    words[places] = (words[places] + rng.integers(1, 929, len(places))) % 929
    confidence[places[:doubted]], confidence[places[doubted:]] = 0, 3
    return correction.correct(words, confidence, 64)


@pytest.mark.parametrize(("doubted", "unnoticed"), [(0, 0), (0, 32), (20, 21), (40, 11), (50, 4), (58, 0)])
def test_erasures_cost_half_as_much_as_errors(doubted, unnoticed):
    assert np.array_equal(corrected(doubted, unnoticed), PRINTED)


@pytest.mark.parametrize(("doubted", "unnoticed"), [(0, 33), (60, 0), (62, 1), (64, 0), (640, 0)])
def test_what_too_few_check_words_would_prove_is_refused(doubted, unnoticed):
    assert corrected(doubted, unnoticed) is None


@settings(max_examples=60)
@given(st.integers(0, 70), st.integers(0, 40), st.integers(0, 1000))
def test_the_result_is_right_or_absent(doubted, unnoticed, seed):
    result = corrected(doubted, unnoticed, seed)
    assert np.array_equal(result, PRINTED) or (result is None and doubted + 2 * unnoticed > 56)


def test_risk():
    assert correction.risk(640, 64, 62, 0) == pytest.approx(929**-2)
    assert correction.risk(640, 64, 60, 1) == pytest.approx((1 + 580 * 928) / 929**4)
