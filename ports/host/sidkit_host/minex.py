"""The PC interface of MINEX II (NISTIR 7485, 8.4): three stateless functions that return a code first."""

import numpy as np

from sidkit_core.card.protocol import PRODUCT
from sidkit_core.errors import InputError
from sidkit_core.match import matcher
from sidkit_core.minutiae import USUAL_PER_CM, Template, to_units
from sidkit_core.records import minutiae_record
from sidkit_core.records.card_minutiae import decode_compact
from sidkit_core.records.editions import INCITS_2004
from sidkit_core.records.minutiae_record import Details, MinutiaeRecord
from sidkit_core.records.truncation import by_hull

from . import fingerprints

# Annex D, table 32
SUCCESS, BAD_IMAGE_SIZE, NO_MINUTIAE, BAD_IMPRESSION_TYPE, NULL_TEMPLATE, BAD_PROBE, BAD_GALLERY = range(7)

_SIDES = range(150, 1001)  # pixels; Annex C.2
_PLAIN_IMPRESSIONS = (0, 2)
_MOST_MINUTIAE = 128


def create_template(
    raw_image: bytes, finger_quality: int, finger_position: int, impression_type: int, height: int, width: int
) -> tuple[int, bytes, tuple[int, int]]:
    """Return the code, an INCITS 378 record, and the centre for pruning, from 8-bit pixels at 500 dpi.

    A failure gives the 32-byte record of no minutiae, and a centre outside the image.
    """
    code, found = SUCCESS, Template([])
    labelled = finger_position in range(11) and finger_quality in range(101) and impression_type in range(4)
    if height not in _SIDES or width not in _SIDES or len(raw_image) != height * width:
        code = BAD_IMAGE_SIZE
    elif impression_type not in _PLAIN_IMPRESSIONS:
        code = BAD_IMPRESSION_TYPE
    elif labelled:
        try:
            found = fingerprints.template(np.frombuffer(raw_image, np.uint8).reshape(height, width))
        except InputError:
            code = NO_MINUTIAE
    minutiae = by_hull(found.minutiae, _MOST_MINUTIAE)
    view = Template(minutiae, finger_position, finger_quality, impression_type) if labelled else Template([])
    owner, version = divmod(get_pids()[1], 1 << 16)
    details = Details({"product_owner": owner, "product_type": version})
    record = minutiae_record.encode(MinutiaeRecord([view], width, height, details=[details]), INCITS_2004)
    if not minutiae:
        return code or NO_MINUTIAE, record, (width, 0)
    x, y = np.average([(m.x, m.y) for m in minutiae], axis=0, weights=[m.quality for m in minutiae])
    return code, record, (to_units(int(x), USUAL_PER_CM), to_units(int(y), USUAL_PER_CM))


def match_templates(verification_template: bytes, enrollment_template: bytes) -> tuple[int, int]:
    """Return the code and a score from 0 to 65535, for two sets of bare compact-card minutiae."""
    if not verification_template or not enrollment_template:
        return NULL_TEMPLATE, 0
    templates = []
    for data, fault in ((verification_template, BAD_PROBE), (enrollment_template, BAD_GALLERY)):
        try:
            templates.append(Template(decode_compact(data)))
        except InputError:
            return fault, 0
    probe, reference = templates
    return SUCCESS, matcher.score(reference, probe)


def get_pids() -> tuple[int, int, int]:
    """Return the code, and the product identifiers of the template generator and the matcher."""
    product = int.from_bytes(PRODUCT)
    return SUCCESS, product, product
