"""Every harness on its seeds and on seeded changes to them. This needs no atheris."""

import random

import pytest

from fuzz.harness import NAMES, Harness

CHANGES = dict.fromkeys(NAMES, 300) | {"confined": 10, "kiosk": 100}


def changed(seed, chance):
    """The first byte, which chooses the target, stays."""
    data = bytearray(seed)
    for _ in range(chance.randint(1, 3)):
        at = chance.randint(1, max(1, len(data) - 1))
        byte = bytes([chance.choice((0, 1, 0x7F, 0xFF, chance.randrange(256)))])
        size, new = chance.choice([(1, byte)] * 4 + [(4, byte * 4), (0, byte), (1, b""), (len(data), b"")])
        data[at : at + size] = new
    return bytes(data)


@pytest.mark.parametrize("name", NAMES)
def test_only_our_own_errors_escape(name):
    harness, chance = Harness(name), random.Random(name)
    for data in harness.seeds + [changed(chance.choice(harness.seeds), chance) for _ in range(CHANGES[name])]:
        harness.run(data)
