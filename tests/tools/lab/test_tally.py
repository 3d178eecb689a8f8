import pytest

from sidkit_tools.lab.report import largest_group
from sidkit_tools.lab.tally import Tally


def tally(genuine, impostor, fingers=10):
    counted = Tally()
    for index, score in enumerate(genuine):
        counted.add(score, True, str(index * fingers // len(genuine)))
    for score in impostor:
        counted.add(score, False, "")
    return counted


def test_rates_worked_by_hand():
    scores = tally(range(291, 391), range(1, 301))
    assert scores.threshold_for(0.01) == 298  # 298, 299 and 300 are three in 300
    assert scores.false_matches(298) == 3
    assert scores.false_non_matches(298).fnmr == 0.07
    assert scores.equal_error_rate() == pytest.approx(0.025, abs=0.004)


def test_ties_never_exceed_the_rate():
    scores = tally([5, 9], [5] * 10 + [1] * 290)
    assert (scores.threshold_for(0.01), scores.false_non_matches(9).fnmr) == (9, 0.5)


def test_a_failure_matches_at_no_threshold():
    scores = tally([0, 7], [0] * 300)
    assert scores.false_non_matches(scores.threshold_for(0.5)).fnmr == 0.5


def test_scores_may_be_negative():
    scores = tally([-1, -2, 0, -400], range(-310, -10))
    assert scores.threshold_for(0.01) == -13
    assert scores.false_non_matches(-13).fnmr == 0.5


def test_the_rule_of_three():
    assert tally([1], [1] * 3000).can_quote(0.001)
    assert not tally([1], [1] * 2999).can_quote(0.001)


def test_errors_of_one_finger_widen_the_interval():
    together = tally([1] * 10 + [9] * 90, []).false_non_matches(5)
    spread = tally(([1] + [9] * 9) * 10, []).false_non_matches(5)
    assert together == (0.1, 0, 0.3)
    assert spread == (0.1, 0.1, 0.1)
    assert tally([9] * 100, [], fingers=100).false_non_matches(5) == (0, 0, 0.03)


def test_the_largest_group_works_both_ways():
    matrix = [[0, 0, 0.5, 0], [0, 0, 0, 0.005], [0, 0, 0, 0], [0, 0, 0, 0]]
    assert largest_group(matrix, 0.01) == (0, 1, 3)
    assert largest_group([[None]], 0.01) == largest_group([[0.2]], 0.01) == ()
