"""A SID-0001 document on the handheld."""

from support import handheld, patterns

AFTER_EACH_OTHER = f"""
    for card in cards:{handheld.BOTH_VERDICTS.replace(chr(10) + "    ", chr(10) + "        ")}
    print("done")"""


def test_both_profiles_in_turn_fit_192_kb_on_the_cortex_m0():
    script = "\n    cards = pattern, minutiae, pattern" + AFTER_EACH_OTHER
    assert handheld.on_cortex_m(script, 192, pattern=patterns.payload(), minutiae=handheld.card()) == "done\n"


def test_a_blank_capture_costs_no_try(tmp_path):
    script = """
    scan(card)
    yield from see("608/SPECIMEN1")
    yield from press(RIGHT)
    yield from touch(blank, "INDEX")
    yield from touch(stranger, "No match. 2 more")"""
    assert handheld.on_unix(tmp_path, script, card=patterns.payload()) == ""
