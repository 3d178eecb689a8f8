"""Where each field lies in a machine-readable zone, and its check digits (ICAO Doc 9303, parts 3 to 6)."""

from ..errors import InputError

FILLER = "<"
DIGITS, LETTERS = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
ALPHABET = DIGITS + LETTERS + FILLER
NUMBER_SIZE = 9
CHECK = "_check"


class Layout:
    """One size of zone. Its places run through the lines, one line after another."""

    def __init__(self, name: str, width: int, fields: str) -> None:
        self.name = name
        self.width = width
        self.spans: dict[str, tuple[int, int]] = {}
        self.size = 0
        for field in fields.split():
            key, _, size = field.partition(":")
            self.spans[key] = self.size, self.size + int(size or 1)
            self.size = self.spans[key][1]

    def field(self, text: str, name: str) -> str:
        """Return a field as it stands, or nothing if this size has none."""
        start, end = self.spans.get(name, (0, 0))
        return text[start:end]

    def lines(self, text: str) -> list[str]:
        return [text[start : start + self.width] for start in range(0, self.size, self.width)]

    def composite(self, text: str) -> str:
        """Return what the last check digit covers."""
        covered = (self.field(text, name) + self.field(text, name + CHECK) for name in self._covered())
        return "".join(covered)

    def _covered(self) -> list[str]:
        names = ("number", "birth", "expiry", "optional", "more")
        return sorted((name for name in names if name in self.spans), key=lambda name: self.spans[name])


_DATES = " birth:6 birth_check sex expiry:6 expiry_check "
_NUMBER = " number:9 number_check "
TD1 = Layout(
    "TD1", 30, "code:2 state:3" + _NUMBER + "optional:15" + _DATES + "nationality:3 more:11 composite name:30"
)
TD2 = Layout(
    "TD2", 36, "code:2 state:3 name:31" + _NUMBER + "nationality:3" + _DATES + "optional:7 composite"
)
TD3 = Layout(
    "TD3",
    44,
    "code:2 state:3 name:39" + _NUMBER + "nationality:3" + _DATES + "optional:14 optional_check composite",
)
LAYOUTS = (TD1, TD2, TD3)


def check_digit(text: str) -> str:
    """Doc 9303-3, 4.9. A filler counts as 0."""
    total = 0
    for place, character in enumerate(text):
        total += ALPHABET.index(character) % 36 * (7, 3, 1)[place % 3]
    return DIGITS[total % 10]


def password(number: str, birth: str, expiry: str) -> str:
    """Return the text that a chip's access keys come from. The dates are YYMMDD, as in the zone."""
    fields = (padded(number, NUMBER_SIZE), birth, expiry)
    if not number or len(birth) != 6 or len(expiry) != 6 or not within("".join(fields), ALPHABET):
        raise InputError("bad-field", "give the number in capitals and digits, and each date as YYMMDD")
    return "".join(field + check_digit(field) for field in fields)


def padded(text: str, size: int) -> str:
    return text + FILLER * (size - len(text))


def within(text: str, characters: str) -> bool:
    return all(character in characters for character in text)
