import math

from sidkit_core.match import matcher, thresholds
from sidkit_core.minutiae import BIFURCATION, ENDING, TURN, Minutia, Template
from support.portable import refused
from support.specimens import template

STRICT, USUAL = thresholds.threshold(10_000), thresholds.threshold(1_000)


def turned(finger, degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return Template(
        [
            m.replace(
                x=round(m.x * cos + m.y * sin) + 40_000,
                y=round(m.y * cos - m.x * sin) + 40_000,
                angle=(m.angle + degrees * 32) % TURN,
            )
            for m in finger.minutiae
        ]
    )


def changed(finger, change):
    return Template([change(minutia) for minutia in finger.minutiae])


def test_the_same_finger_matches_and_another_does_not():
    for person in range(4):
        assert matcher.score(template(person), template(person, 1)) >= STRICT
        assert matcher.score(template(person), template(person + 1, 1)) < USUAL


def test_a_finger_turned_by_up_to_90_degrees_matches():
    for degrees in (-90, -50, 70, 90):
        assert matcher.score(template(1, 1), turned(template(1, 1), degrees)) >= STRICT


def test_upside_down_matches_only_at_any_rotation():
    probe = turned(template(1, 1), 180)
    assert matcher.score(template(1), probe) < USUAL
    assert matcher.score(template(1), probe, any_rotation=True) >= STRICT


def test_a_search_can_be_narrowed_to_some_rotations():
    probe = turned(template(1), 60)
    assert matcher.score(template(1), probe, turns=(60 * 32, 15 * 32)) >= STRICT
    assert matcher.score(template(1), probe, turns=(-60 * 32, 15 * 32)) < USUAL


def test_stretched_skin_matches():
    probe = changed(template(2, 1), lambda m: m.replace(x=m.x * 112 // 100 + m.y * m.y // 400_000))
    assert matcher.score(template(2), probe) >= STRICT


def test_types_never_veto():
    probe = changed(template(3, 1), lambda m: m.replace(kind=ENDING + BIFURCATION - m.kind))
    assert matcher.score(template(3), probe) >= STRICT


def test_a_mirror_image_is_another_finger():
    probe = changed(template(3), lambda m: m.replace(x=30_000 - m.x, angle=(TURN // 2 - m.angle) % TURN))
    assert matcher.score(template(3), probe) < USUAL


def test_neither_order_nor_place_changes_the_score():
    reference, probe = template(4), template(4, 1)
    moved = changed(probe, lambda m: m.replace(x=m.x + 123_457, y=m.y + 31))
    backwards = Template(list(reversed(reference.minutiae)))
    assert matcher.score(backwards, moved) == matcher.score(reference, probe)


def test_too_few_minutiae_score_0():
    for count in range(3):
        few = Template(template(1).minutiae[:count])
        assert matcher.score(few, template(1)) == matcher.score(template(1), few) == 0


def test_a_handful_of_minutiae_cannot_match_even_themselves():
    few = Template(template(1).minutiae[:4])
    assert matcher.score(few, few) < USUAL


def test_a_probe_of_255_invented_minutiae_does_not_match():
    for step in (300, 700, 1100):
        grid = [Minutia(i % 16 * step, i // 16 * step, i * 4099 % TURN, ENDING, 90) for i in range(255)]
        assert matcher.score(template(1), Template(grid)) < USUAL


def test_pairs_are_indices_into_the_templates():
    reference = template(5)
    found = matcher.pairs(reference, Template(list(reversed(reference.minutiae))))
    assert sorted(found) == [(index, 43 - index) for index in range(44)]


def test_thresholds_rise_and_only_calibrated_rates_have_one():
    assert 0 < thresholds.threshold(100) < USUAL < STRICT
    with refused("unknown-rate"):
        thresholds.threshold(1_000_000)
