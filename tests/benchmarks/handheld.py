"""The handheld's heap and instructions on the emulated Cortex-M0+, with its code loaded from .mpy files.

usage: python tests/benchmarks/handheld.py [VISITS]
With VISITS, a multiple of ten, it also runs that many in a row in 192 KB, each with a finger.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support import cortex_m, handheld

# The stand-ins make their own clock, so a stage is counted from the screen before it to the screen after.
STAGES = """
    import emulator
    from sidkit_core import verification
    from sidkit_device.sensors import ImageSensor

    def count(owner, name, what):
        inner = getattr(owner, name)
        def counted(*arguments):
            before = emulator.instructions()
            result = inner(*arguments)
            spent[what] = emulator.instructions() - before
            return result
        setattr(owner, name, counted)

    def stage(what, steps):
        before = emulator.instructions()
        yield from steps
        total = emulator.instructions() - before
        for name in sorted(spent):
            print(f"{name:36}{spent[name] / 1e6:6.1f} million instructions")
            total -= spent.pop(name)
        print(f"{what:36}{total / 1e6:6.1f} million instructions")

    spent = {}
    count(ImageSensor, "probe", "loading the extractor, extracting")
    count(verification, "compare", "loading the matcher, comparing")
    yield from see("SCAN BAR CODE")
    print(f"{'heap in use between visits':36}{heap()[0] / 1024:6.1f} KB")
    scan(card)
    yield from stage("reading a scan, and showing it", see("608/SPECIMEN1"))
    yield from press(RIGHT)
    yield from stage("receiving the image, and verdict", touch(holder, "VERIFIED", "genuine?"))
    yield from wait(1000)
    state.levels[RIGHT] = 0
    yield from stage("wiping", see("SCAN BAR CODE"))
"""


def main(visits=0):
    print(handheld.on_cortex_m(STAGES, 192), end="")
    for frozen, what in ((False, "least heap for both verdicts"), (True, "the same, with the code frozen")):
        least = cortex_m.smallest_heap_kb(*handheld.for_cortex_m(handheld.BOTH_VERDICTS), frozen=frozen)
        print(f"{what:36}{least:6} KB")
    if visits:
        script, cards = handheld.many_visits(int(visits), finger_every=1)
        program, files = handheld.for_cortex_m(script, **cards)
        print("bytes in use and the largest free block, after each tenth of the visits:")
        print(cortex_m.run(program, 192, files, timeout=None), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
