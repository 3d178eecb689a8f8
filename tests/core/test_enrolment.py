from sidkit_core import enrolment as steps
from sidkit_core.enrolment import ATTEMPTS, Enrolment, piv_quality
from sidkit_core.finger import LEFT_INDEX, LEFT_THUMB, PREFERENCE, RIGHT_INDEX, RIGHT_THUMB
from sidkit_core.minutiae import Template
from sidkit_core.records import sid
from sidkit_core.verification import MATCH, NO_MATCH, RETAKE
from support import specimens
from support.portable import refused


def begun(impressions=1):
    return Enrolment(specimens.holder(), Template([]), impressions=impressions)


def touch(position, impression=0, quality=80):
    return specimens.template(1, impression, position, 30).replace(position=0, quality=quality)


def capture(enrolment, template):
    return enrolment.capture(template, template)


def enrol(enrolment):
    assert capture(enrolment, touch(enrolment.position)) == steps.KEPT
    assert enrolment.trial(touch(enrolment.position, 1)) == MATCH


def stored(enrolment):
    fingers = sid.decode(enrolment.approve(enrolment.holder)).fingers
    return [(finger.position, finger.enrolled) for finger in fingers]


def test_two_index_fingers_then_the_text_then_the_print():
    enrolment = begun()
    enrol(enrolment)
    enrol(enrolment)
    assert (enrolment.state, enrolment.position) == (steps.REVIEWING, None)
    payload = enrolment.approve(specimens.holder(place_of_birth="CEBU"))
    document = sid.decode(payload)
    assert document.holder.place_of_birth == "CEBU"
    assert [finger.position for finger in document.fingers] == [RIGHT_INDEX, LEFT_INDEX]
    assert not enrolment.read_back(specimens.payload(2))
    assert enrolment.state == steps.PRINTING
    assert enrolment.read_back(payload)
    assert enrolment.state == steps.DONE


def test_fingers_are_asked_for_in_the_standards_order():
    enrolment, asked = begun(), []
    while enrolment.position:
        asked.append(enrolment.position)
        enrolment.skip()
    assert asked == [2, 7, 1, 6, 3, 8, 4, 9, 5, 10]
    assert stored(enrolment) == [(RIGHT_INDEX, False), (LEFT_INDEX, False)]


def test_poor_and_unusable_captures_lead_to_the_next_finger():
    enrolment = begun()
    for _ in range(ATTEMPTS - 1):
        assert capture(enrolment, touch(RIGHT_INDEX, quality=steps.MIN_QUALITY - 1)) == steps.POOR
    assert enrolment.position == RIGHT_INDEX
    assert enrolment.retake() == RETAKE
    assert enrolment.position == LEFT_INDEX
    enrol(enrolment)
    enrol(enrolment)
    assert stored(enrolment) == [(LEFT_INDEX, True), (RIGHT_THUMB, True)]


def test_the_same_finger_cannot_be_both():
    enrolment = begun()
    enrol(enrolment)
    assert capture(enrolment, touch(RIGHT_INDEX, 2)) == steps.SAME_FINGER
    assert (enrolment.state, enrolment.position) == (steps.CAPTURING, LEFT_INDEX)


def test_an_impression_that_fails_three_trials_is_thrown_away():
    enrolment = begun()
    capture(enrolment, touch(LEFT_THUMB))
    for _ in range(3):
        assert enrolment.state == steps.TRYING
        assert enrolment.trial(touch(RIGHT_INDEX)) == NO_MATCH
    assert (enrolment.state, enrolment.position, enrolment.enrolled) == (steps.CAPTURING, RIGHT_INDEX, [])


def test_one_finger_comes_first_and_the_other_place_says_which_was_tried():
    enrolment = begun()
    enrolment.skip()
    enrol(enrolment)
    for _ in PREFERENCE[2:]:
        enrolment.skip()
    assert stored(enrolment) == [(LEFT_INDEX, True), (RIGHT_INDEX, False)]


def test_several_impressions_must_be_of_one_finger():
    enrolment = begun(3)
    assert capture(enrolment, touch(LEFT_THUMB)) == steps.KEPT
    assert capture(enrolment, touch(RIGHT_INDEX)) == NO_MATCH
    for impression in (1, 2, 3):
        assert enrolment.state == steps.CAPTURING
        assert capture(enrolment, touch(RIGHT_INDEX, impression)) == steps.KEPT
    assert enrolment.trial(touch(RIGHT_INDEX, 4)) == MATCH
    assert len(enrolment.enrolled[0].minutiae) > 35


def test_no_step_can_be_left_out():
    enrolment = begun()
    with refused("wrong-step"):
        enrolment.trial(touch(RIGHT_INDEX))
    capture(enrolment, touch(RIGHT_INDEX))
    with refused("wrong-step"):
        enrolment.approve(enrolment.holder)
    with refused("wrong-step"):
        enrolment.read_back(b"")


def test_piv_levels():
    assert [piv_quality(quality) for quality in (0, 34, 35, 49, 50, 65, 80, 100)] == [
        20,
        20,
        40,
        40,
        60,
        80,
        100,
        100,
    ]
