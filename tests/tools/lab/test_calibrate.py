import runpy

from sidkit_core.match import matcher
from sidkit_core.match.points import Points
from support.specimens import template


def test_refitted_numbers_work_on_people_that_were_not_in_the_fitting(sidkit, write_source, tmp_path):
    folder = write_source(tmp_path / "fingers", people=6)
    done = sidkit("calibrate", folder, "--impostors", 600, "--out", tmp_path)
    assert done.exit_code == 0, done.stderr
    assert "invented grid" in done.stdout
    weights = matcher.packed(runpy.run_path(tmp_path / "fitted.py")["WEIGHTS"])
    thresholds = runpy.run_path(tmp_path / "calibrated.py")["THRESHOLDS"]

    def matches(one, other):
        search = matcher.Search(
            Points(template(one, 1, count=24)), Points(template(other, 2, count=24)), matcher.UPRIGHT
        )
        return matcher.score_of(search.evidence(), weights) >= thresholds[1]

    assert sum(matches(person, person) for person in range(500, 520)) >= 19
    assert not any(matches(person, person + 1) for person in range(500, 520))


def test_one_collection_is_too_few_to_leave_one_out(sidkit, write_source, tmp_path):
    done = sidkit("calibrate", write_source(tmp_path, ["a"], people=1), "--out", tmp_path)
    assert done.exit_code == 2 and "two subfolders" in done.stderr
