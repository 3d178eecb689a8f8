from sidkit_core.base import pin
from sidkit_core.base.hmac import hmac, pbkdf2
from sidkit_core.lockout import FIRST_WAIT, LONGEST_WAIT, Lockout, new_state
from sidkit_core.verification import ASKING, MATCH
from support import specimens
from support.portable import refused

KEY = bytes(range(16))
HOLDER = specimens.document(1)
STRANGER = specimens.template(2, count=12)

# Room for two documents. Specimen 1 has failed three times on each finger, and one PIN was wrong.
VERSION_1 = (
    "5349444c01010002000102030405060708090a0b0c0d0e0f000000000000000053963862b6e6f9c2338e9de35f87dfc6d6"
)


class Flash:
    def __init__(self, capacity=8):
        self.state = new_state(KEY, capacity)

    def save(self, state):
        self.state = state

    def boot(self, now=0):
        return Lockout(self.state, self.save, now)


def fail(lockout, document, times):
    visit = lockout.verification(document, "valid")
    for _ in range(times):
        if visit.finger:
            visit.present(STRANGER)
    return visit


def other(number):
    return HOLDER.replace(holder=specimens.holder(number))


def test_failures_add_up_over_scans_and_restarts():
    flash = Flash()
    for _ in range(3):
        assert not flash.boot().verification(HOLDER, "valid").locked
        fail(flash.boot(), HOLDER, 2)
    assert flash.boot().verification(HOLDER, "valid").locked
    assert flash.boot().verification(other(2), "valid").failures == [0, 0]


def test_a_match_leaves_no_trace():
    flash = Flash()
    assert fail(flash.boot(), HOLDER, 2).present(specimens.template(1, 1)) == MATCH
    assert flash.state == Flash().state


def test_the_state_does_not_hold_the_identifier_and_depends_on_the_key():
    flash, elsewhere = Flash(), Flash()
    elsewhere.state = new_state(bytes(16), 8)
    fail(flash.boot(), HOLDER, 1)
    fail(elsewhere.boot(), HOLDER, 1)
    assert b"0000001" not in flash.state
    assert flash.state[-17:-9] != elsewhere.state[-17:-9]


def test_a_flood_gives_no_tries_back_and_the_state_stays_small():
    flash = Flash(capacity=4)
    lockout = flash.boot()
    fail(lockout, HOLDER, 6)
    fail(lockout, other(2), 2)
    for number in range(100, 130):
        visit = fail(lockout, other(number), 3)
        if visit.finger:
            visit.skip()
        assert len(flash.state) <= 32 + 4 * 13
    assert flash.boot().verification(HOLDER, "valid").locked
    assert flash.boot().verification(other(2), "valid").failures[0] >= 2
    assert lockout.release(lockout.verification(HOLDER, "valid"), lambda: True, 0)
    assert flash.boot().verification(HOLDER, "valid").failures == [0, 0]


def test_a_match_on_an_unlisted_copy_does_not_clear_the_original():
    lockout = Flash().boot()
    fail(lockout, HOLDER, 5)
    copy = specimens.document(1, [specimens.template(9), specimens.template(9, position=7)])
    assert lockout.verification(copy, "unknown").present(specimens.template(9, 1, 7)) == MATCH
    assert lockout.verification(HOLDER, "valid").failures == [3, 2]


def test_a_changed_byte_that_takes_a_document_off_the_list_lifts_no_lock():
    lockout, altered = Flash().boot(), specimens.document(1, place_of_issue="CEBU")
    fail(lockout, HOLDER, 4)
    assert lockout.verification(altered, "unknown").failures == [3, 1]
    fail(lockout, HOLDER, 2)
    visit = lockout.verification(altered, "unknown")
    assert visit.locked
    assert lockout.release(visit, lambda: True, 0)
    assert lockout.verification(altered, "unknown").failures == [0, 0]


def test_an_unlisted_copy_cannot_lock_the_original():
    lockout = Flash().boot()
    visit = lockout.verification(specimens.document(1, place_of_issue="CEBU"), "unknown")
    while visit.finger:
        visit.present(STRANGER)
    assert visit.locked and lockout.verification(HOLDER, "valid").failures == [0, 0]


def test_only_the_right_pin_releases_and_only_that_document():
    flash = Flash()
    visit = fail(flash.boot(), HOLDER, 6)
    fail(flash.boot(), other(2), 6)
    assert not flash.boot().release(visit, lambda: False, 0)
    assert flash.boot().verification(HOLDER, "valid").locked
    assert flash.boot().release(visit, lambda: True, 0)
    assert flash.boot().verification(HOLDER, "valid").state == ASKING
    assert flash.boot().verification(other(2), "valid").locked


def test_wrong_pins_cost_a_doubling_wait_that_a_restart_begins_again():
    flash = Flash()
    lockout, now, waits = flash.boot(), 0, []
    visit = lockout.verification(HOLDER, "valid")
    for _ in range(300):
        lockout.release(visit, lambda: False, now)
        waits.append(lockout.pin_wait(now))
        now += waits[-1]
    assert waits[:5] == [0, 0, FIRST_WAIT, 2 * FIRST_WAIT, 4 * FIRST_WAIT] and waits[-1] == LONGEST_WAIT
    lockout = flash.boot(now)
    with refused("pin-wait"):
        lockout.release(visit, lambda: True, now + LONGEST_WAIT - 1)
    assert lockout.release(visit, lambda: True, now + LONGEST_WAIT)
    assert flash.boot().pin_wait(0) == 0


def test_a_pin_is_counted_before_it_is_checked():
    flash, seen = Flash(), []
    lockout = flash.boot()
    lockout.release(lockout.verification(HOLDER, "valid"), lambda: seen.append(flash.state[5]), 0)
    assert seen == [1]


def test_a_damaged_or_newer_state_is_refused():
    state = bytes.fromhex(VERSION_1)
    for size in range(len(state)):
        with refused("damaged-state"):
            Lockout(state[:size], None, 0)
        with refused("newer-state" if size == 4 else "damaged-state"):
            Lockout(state[:size] + bytes([state[size] ^ 2]) + state[size + 1 :], None, 0)


def test_version_1_still_opens():
    lockout = Lockout(bytes.fromhex(VERSION_1), None, 0)
    assert lockout.verification(HOLDER, "valid").locked
    assert not lockout.verification(other(2), "valid").locked


def test_hmac_gives_the_values_of_rfc_4231():
    assert hmac(b"Jefe", b"what do ya want for nothing?").hex().startswith("5bdcc146bf60754e6a042426089575c7")
    message = b"Test Using Larger Than Block-Size Key - Hash Key First"
    assert hmac(b"\xaa" * 131, message).hex().startswith("60e431591ee0b67f0d8a26aacbf5b77f")


def test_pbkdf2_gives_the_value_of_rfc_7914():
    assert pbkdf2(b"passwd", b"salt", 1).hex().startswith("55ac046e56e3089fec1691c22544b605")


def test_a_pin_matches_its_hash_alone():
    stored = pin.make_hash("0042", KEY, 3)
    assert pin.matches("0042", stored)
    assert not any(pin.matches(wrong, stored) for wrong in ("42", "0043", "00420", "0042\0", ""))


def test_a_pin_is_four_to_twelve_digits():
    for wrong in ("123", "1" * 13, "12a4", "١٢٣٤"):
        with refused("bad-pin"):
            pin.make_hash(wrong, KEY, 1)


def test_what_is_not_a_hash_is_refused():
    stored = pin.make_hash("0042", KEY, 3)
    for wrong in ("", "0042", stored[:-2], stored + ":", stored.replace(":3:", ":0:"), "x" + stored):
        with refused("bad-pin-hash"):
            pin.matches("0042", wrong)
