"""The emulated board itself: what the other tests and the benchmarks take on trust."""

from support import cortex_m

LANGUAGE = """
import sys
from array import array
from sidkit_core.minutiae import Minutia

class Box:
    @property
    def side(self):
        return memoryview(array("H", [1, 2]))[1]

print(sys.maxsize, f"{Box().side:02}", Minutia(1, 2, 3).replace(x=4).x, end=" ")
print(pow(3, 2**70, 2**61 - 1), b"\\xfe".hex())
"""

COUNTING = """
from emulator import instructions

@micropython.viper
def spin(passes: int):
    while passes:
        passes -= 1

for passes in (1, 100_000, 200_000, 300_000):  # the first also pays for growing the globals
    start = instructions()
    spin(passes)
    print(instructions() - start)
"""

UNALIGNED = """
@micropython.viper
def peek(buffer: ptr8) -> int:
    return ptr32(int(buffer) + 1)[0]

peek(bytearray(8))
"""


def test_is_32_bit_and_has_the_language_of_a_real_board():
    assert cortex_m.run(LANGUAGE) == f"{2**31 - 1} 02 4 {pow(3, 2**70, 2**61 - 1)} fe\n"


def test_counts_instructions_in_proportion_to_the_work():
    _, once, twice, thrice = map(int, cortex_m.run(COUNTING).split())
    assert 300_000 < twice - once < 3_000_000
    assert abs((thrice - twice) - (twice - once)) < 2_000


def test_heap_is_the_size_asked_for():
    assert "MemoryError" in cortex_m.attempt("bytearray(100_000)", heap_kb=96).stdout
    assert cortex_m.run("print(len(bytearray(100_000)))", heap_kb=104) == "100000\n"


def test_unaligned_access_faults_as_on_a_cortex_m0():
    done = cortex_m.attempt(UNALIGNED)
    assert (done.returncode, done.stdout) == (3, "HardFault\n")


def test_files_reach_the_board():
    main = (
        "import emulator, given; b = bytearray(4); print(given.N, emulator.read_into('data', 3, b), bytes(b))"
    )
    assert cortex_m.run(main, files={"given.py": "N = 7", "data": b"abcde"}) == "7 2 b'de\\x00\\x00'\n"
