"""The letters of ISO 8859-15, drawn with the ASCII font of `framebuf` and a few dots more."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

_ABOVE, _ACROSS, _BELOW = -3, 0, 7

# Letters, the ASCII that each is built on, the first row of the dots, and the rows with their left in bit 7.
_MARKS = (
    ("ÀÈÌÒÙàèìòù", "AEIOUaeiou", _ABOVE, b"\x60\x18"),
    ("ÁÉÍÓÚÝáéíóúý", "AEIOUYaeiouy", _ABOVE, b"\x06\x18"),
    ("ÂÊÎÔÛâêîôû", "AEIOUaeiou", _ABOVE, b"\x18\x66"),
    ("ŠŽšž", "SZsz", _ABOVE, b"\x66\x18"),
    ("ÄËÏÖÜŸäëïöüÿ", "AEIOUYaeiouy", _ABOVE, b"\x66\x66"),
    ("ÃÑÕãñõ", "ANOano", _ABOVE, b"\x3b\x6e"),
    ("Åå", "Aa", _ABOVE, b"\x18\x24\x18"),
    ("Çç", "Cc", _BELOW, b"\x0c\x38"),
    ("Øø", "Oo", _ACROSS, b"\x01\x02\x04\x08\x10\x20\x40\x80"),
    ("Ð", "D", _ACROSS, b"\x00\x00\x00\xf0"),
    ("ð", "o", _ACROSS, b"\x36\x0c"),
    ("Þ", " ", _ACROSS, b"\x60\x7c\x66\x66\x7c\x60\x60"),
    ("þ", "p", _ACROSS, b"\x60\x60\x60"),
    ("Æ", " ", _ACROSS, b"\x3f\x6c\x6c\x7f\x6c\x6c\x6f"),
    ("æ", " ", _ACROSS, b"\x00\x00\x76\x09\x3f\x48\x37"),
    ("Œ", " ", _ACROSS, b"\x3f\x6c\x6c\x6f\x6c\x6c\x3f"),
    ("œ", " ", _ACROSS, b"\x00\x00\x36\x49\x4f\x48\x37"),
    ("ß", " ", _ACROSS, b"\x3c\x66\x66\x6c\x66\x66\x6c"),
    ("ºª°", "   ", _ACROSS, b"\x38\x6c\x38"),
    ("·", " ", _ACROSS, b"\x00\x00\x00\x18\x18"),
    ("\xa0\xad", " -", _ACROSS, b""),
)


def draw(frame: "FrameBuffer", text: str, x: int, y: int, colour: int = 1) -> None:
    """Accents reach three rows above `y`. A sign that no name holds is shown as a question mark."""
    parts = [_parts(letter) for letter in text]
    frame.text("".join(base for base, _, _ in parts), x, y, colour)
    for base, top, rows in parts:
        if top == _ABOVE and base.islower():
            top += 2
            frame.fill_rect(x, y, 8, 2, 1 - colour)  # the dot of an i
        for row, bits in enumerate(rows):
            for column in range(8):
                if bits & 0x80 >> column:
                    frame.pixel(x + column, y + top + row, colour)
        x += 8


def _parts(letter: str) -> tuple[str, int, bytes]:
    if ord(letter) < 128:
        return letter, _ACROSS, b""
    for letters, bases, top, rows in _MARKS:
        if letter in letters:
            return bases[letters.index(letter)], top, rows
    return "?", _ACROSS, b""
