from sidkit_core.match import matcher
from sidkit_core.match.recurring import combine
from sidkit_core.minutiae import Minutia
from support import specimens


def test_one_impression_is_left_as_it_is():
    assert combine([specimens.template(1)]) == specimens.template(1)


def test_another_finger_is_left_out():
    best = specimens.template(1).replace(quality=90)
    assert combine([specimens.template(2), best]) == best


def test_minutiae_that_recur_push_out_a_confident_stray():
    true = specimens.template(1, count=52)
    strays = [Minutia(11_000 + 600 * n, 21_000, 0, quality=100) for n in range(3)]
    combined = combine([true.replace(minutiae=true.minutiae + strays, quality=90), true, true])
    assert [(m.x, m.y) for m in combined.minutiae] == [(m.x, m.y) for m in true.minutiae]


def test_the_result_is_nearer_to_the_finger_than_any_impression():
    true = specimens.template(1)
    impressions = [specimens.template(1, impression) for impression in (1, 2, 3)]
    found = len(matcher.pairs(combine(impressions), true))
    assert found > max(len(matcher.pairs(impression, true)) for impression in impressions)


def test_what_lies_beyond_the_best_impressions_corner_moves_the_frame():
    whole = specimens.template(1)
    part = [m.replace(x=m.x - 9_000) for m in whole.minutiae if m.x > 9_000]
    combined = combine([whole.replace(minutiae=part, quality=90), whole])
    assert (len(combined.minutiae), min(m.x for m in combined.minutiae)) == (44, 0)
