import pytest

from sidkit_core.match import thresholds
from sidkit_core.prepare.card import prepare
from sidkit_core.records import minutiae_record
from sidkit_core.records.bit import Bit
from sidkit_host import minex
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support.specimens import template


def compact(finger):
    return prepare(finger, Bit()).data


def test_templates_from_images_match_as_nist_would_prepare_them():
    fingers = []
    for impression in (0, 1):
        code, record, (x, y) = minex.create_template(fingerprint(3, impression).tobytes(), 60, 7, 2, 400, 320)
        decoded = minutiae_record.decode(record)
        (view,) = decoded.views
        assert (code, decoded.edition, decoded.width, decoded.height) == (0, "incits378", 320, 400)
        assert (view.quality, view.position, view.impression) == (60, 7, 2)
        assert len(record) == 32 + 6 * len(view.minutiae)
        assert int.from_bytes(record[10:14]) == minex.get_pids()[1] > 0x10000
        assert 100 < x < 220 and 120 < y < 280
        fingers.append(compact(view))
    code, score = minex.match_templates(*fingers)
    assert code == 0 and score >= thresholds.threshold(10_000)


@pytest.mark.parametrize(
    ("size", "impression", "side", "code"),
    [(100, 0, 10, 1), (5, 0, 200, 1), (40_000, 0, 200, 2), (40_000, 1, 200, 3)],
)
def test_a_failure_gives_its_code_and_an_empty_template(size, impression, side, code):
    returned, record, centre = minex.create_template(bytes(size), 20, 2, impression, side, side)
    assert (returned, len(record), centre[0]) == (code, 32, side)


def test_a_position_or_quality_out_of_range_is_a_failure_not_an_exception():
    code, record, _ = minex.create_template(fingerprint(3).tobytes(), 300, 99, 0, 400, 320)
    assert (code, len(record)) == (2, 32)


def test_empty_and_broken_templates_score_0():
    good = compact(template(1))
    assert minex.match_templates(b"", good) == minex.match_templates(good, b"") == (4, 0)
    assert minex.match_templates(good[:-1], good) == (5, 0)
    assert minex.match_templates(good, good[:-1]) == (6, 0)


def test_matching_is_stateless_and_has_the_512_scores_that_piv_asks_for():
    fingers = [compact(template(person, k)) for person in range(16) for k in (0, 1)]
    pairs = [(a, b) for a in fingers for b in fingers]
    scores = [minex.match_templates(*pair)[1] for pair in pairs]
    assert len(set(scores)) >= 512
    assert [minex.match_templates(*pair)[1] for pair in pairs[::-9]] == scores[::-9]
