"""The specimen document: its holder, the fingers that it holds, and a finger that it does not."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sidkit_core.finger import LEFT_INDEX, RIGHT_INDEX
from sidkit_core.records import sid
from sidkit_core.records.holder import Holder

from .fingerprints import fingerprint

HOLDER = Holder(
    issuing_authority=608,
    document_number="SPECIMEN1",
    personal_number="SPECIMEN",
    expiry_date=(2099, 12, 31),
    primary_identifier="SPECIMEN",
    secondary_identifier="MARÍA",
    nationality=608,
    place_of_birth="ILOILO",
    date_of_birth=(1988, 4, 12),
    gender="f",
    issue_date=(2024, 1, 15),
    place_of_issue="MANILA",
)
POSITIONS = (RIGHT_INDEX, LEFT_INDEX)

_FINGERS = {RIGHT_INDEX: 1, LEFT_INDEX: 2}
_STRANGER = 7


def holder_finger(
    position: int = RIGHT_INDEX, impression: int = 1, width: int = 320, height: int = 400
) -> NDArray[np.uint8]:
    """Return one of the holder's index fingers. The document was made from impression 0."""
    return fingerprint(_FINGERS[position], impression, width, height)


def stranger_finger(impression: int = 1, width: int = 320, height: int = 400) -> NDArray[np.uint8]:
    return fingerprint(_STRANGER, impression, width, height)


@cache
def payload() -> bytes:
    """Return what the bar code holds, by extracting the minutiae of both fingers."""
    from sidkit_host.fingerprints import leader

    fingers = [
        leader.extract(holder_finger(position, 0)).replace(position=position) for position in POSITIONS
    ]
    return sid.encode(HOLDER, fingers)
