import numpy as np
import pytest

from sidkit_core.match.comparison import compare
from sidkit_core.records import sid
from sidkit_host.fingerprints import leader
from sidkit_tools.simulators.specimen import document
from sidkit_tools.simulators.specimen.fingerprints import fingerprint


def test_a_seed_gives_one_picture_of_any_size():
    picture = fingerprint(1, 2, 256, 288)
    assert (picture.shape, picture.dtype) == ((288, 256), np.uint8)
    assert np.array_equal(picture, fingerprint(1, 2, 256, 288))
    assert not np.array_equal(picture, fingerprint(1, 3, 256, 288))
    assert fingerprint(1, 0, 801, 750)[:100].min() > 200


def test_the_specimen_is_marked_and_in_force_for_decades():
    specimen = sid.decode(document.payload())
    assert specimen.holder.primary_identifier == "SPECIMEN" and not specimen.warnings
    assert specimen.status((2025, 1, 1)) == specimen.status((2099, 1, 1)) == "valid"
    assert all(len(finger.minutiae) >= 35 for finger in specimen.fingers)


@pytest.mark.parametrize("size", [(320, 400), (256, 288)])
def test_each_finger_matches_itself_alone_at_the_strictest_rate(size):
    pictures = [document.holder_finger(position, 1, *size) for position in document.POSITIONS]
    probes = [leader.extract(picture) for picture in [*pictures, document.stranger_finger(1, *size)]]
    stored = sid.decode(document.payload()).fingers
    assert compare(stored[0], probes[0], 10_000).matched and compare(stored[1], probes[1], 10_000).matched
    for finger, probe in ((0, 1), (0, 2), (1, 0), (1, 2)):
        assert not compare(stored[finger], probes[probe], 100).matched
