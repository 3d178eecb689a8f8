"""What the kiosk adds to the core's lock-out. tests/test_one_verdict.py has the rules themselves."""

from sidkit_kiosk.screens import draw_screen
from sidkit_kiosk.visit import Visit
from support import specimens
from support.front_ends import PIN_HASH
from support.kiosk import station


def failed(kiosk, times):
    visit = Visit(kiosk)
    visit.scan(specimens.document())
    visit.press("show check")
    for _ in range(times):
        visit.touch(specimens.template(99, 1))
    return visit


def test_deleting_the_file_releases_every_document_at_once(tmp_path):
    kiosk = station(tmp_path)
    assert failed(kiosk, 6).verification.locked
    (tmp_path / "kiosk.lockout").unlink()
    visit = failed(kiosk, 2)
    assert visit.verification.failures == [2, 0]
    (tmp_path / "kiosk.lockout").unlink()
    visit.touch(specimens.template(99, 1))
    assert failed(station(tmp_path), 0).verification.failures == [1, 0]


def test_an_officer_can_give_back_one_finger_s_tries_while_the_other_is_asked_for(tmp_path):
    kiosk = station(tmp_path, pin_hash=PIN_HASH)
    assert "For the officer" not in draw_screen(failed(kiosk, 2), {})["html"]
    visit = failed(kiosk, 1)
    assert visit.wanted and "For the officer" in draw_screen(visit, {})["html"]
    visit.press("show officer")
    visit.press("unlock 0000")
    visit.touch(specimens.template(1, 1))
    assert visit.verification.verified
