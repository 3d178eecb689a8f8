"""The handheld within a Pico's heap, and after a long day."""

from support import handheld


def test_a_whole_transaction_with_joined_tries_and_a_status_list_fits_180_kb_on_the_cortex_m0():
    first = 'yield from touch(stranger, "No match. 2 more")'
    assert first in handheld.BOTH_VERDICTS
    script = handheld.BOTH_VERDICTS.replace(first, f"{first}; {first.replace('2', '1')}")
    assert handheld.on_cortex_m(script + "    print('done')", 180, listed=100) == "done\n"


def assert_level(printed):
    used, largest = zip(*(map(int, line.split()) for line in printed.splitlines()), strict=True)
    assert len(used) == 10
    assert max(used[5:]) <= max(used[:5]) + 256
    assert max(largest[5:]) >= 0.7 * max(largest[:5])  # it wanders, with where the last small objects fell


def test_500_visits_neither_leak_nor_fragment_the_heap(tmp_path):
    """To be quick, one visit in ten goes as far as a finger. The benchmark has one in every visit."""
    script, cards = handheld.many_visits(500, finger_every=10)
    assert_level(handheld.on_unix(tmp_path, script, heap="512k", **cards))


def test_code_that_a_pico_loads_for_each_finger_is_all_given_back():
    script, cards = handheld.many_visits(10, finger_every=3)
    assert_level(handheld.on_cortex_m(script, 192, **cards))
