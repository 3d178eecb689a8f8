"""Which finger: the position codes of ISO 19794-2, their names, and their codes on a card."""

from .errors import InputError

UNKNOWN = 0
RIGHT_THUMB, RIGHT_INDEX, RIGHT_MIDDLE, RIGHT_RING, RIGHT_LITTLE = 1, 2, 3, 4, 5
LEFT_THUMB, LEFT_INDEX, LEFT_MIDDLE, LEFT_RING, LEFT_LITTLE = 6, 7, 8, 9, 10

NAMES = ("unknown",) + tuple(
    hand + "-" + digit
    for hand in ("right", "left")
    for digit in ("thumb", "index", "middle", "ring", "little")
)

# The order in which fingers are tried at enrolment (SID-0002 5.1.1).
PREFERENCE = (
    RIGHT_INDEX, LEFT_INDEX, RIGHT_THUMB, LEFT_THUMB, RIGHT_MIDDLE,
    LEFT_MIDDLE, RIGHT_RING, LEFT_RING, RIGHT_LITTLE, LEFT_LITTLE,
)  # fmt: skip


def name(position: int) -> str:
    """Return `right-index` for 2, and `unknown` for what is not a single finger."""
    return NAMES[position] if 0 <= position < len(NAMES) else NAMES[UNKNOWN]


def parse(text: str) -> int:
    """Return the position of a finger named as in `right-index`, `Right Index` or `right_index`."""
    text = "-".join(text.lower().replace("_", " ").split())
    if text not in NAMES[1:]:
        raise InputError("unknown-finger", "that is not a finger; use one of " + ", ".join(NAMES[1:]))
    return NAMES.index(text)


def to_card_code(position: int) -> int:
    """Return the CBEFF subtype: the hand in the low two bits, the digit above (MINEX II table 34)."""
    if not RIGHT_THUMB <= position <= LEFT_LITTLE:
        return 0
    hand, digit = divmod(position - 1, 5)
    return (digit + 1) << 2 | hand + 1


def from_card_code(code: int) -> int:
    """Return the position of a CBEFF subtype, or UNKNOWN if it does not name both hand and digit."""
    hand, digit = code & 3, code >> 2
    return (hand - 1) * 5 + digit if 1 <= hand <= 2 and 1 <= digit <= 5 else UNKNOWN
