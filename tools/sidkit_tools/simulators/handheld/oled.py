"""An SSD1306 in page addressing mode, as its data sheet describes it, and its glass as a picture or text."""

import numpy as np
from PIL import Image

ADDRESS = 0x3C

_WITH_ARGUMENT = {0x20, 0x81, 0x8D, 0xA8, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB}
_BRAILLE_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Oled:
    def __init__(self) -> None:
        self._memory = np.zeros((8, 128), np.uint8)
        self._page = self._column = 0
        self._on = self._pumped = self._mirrored = self._flipped = False

    def receive(self, transfer: bytes) -> None:
        """Take one I2C write. Its first byte says whether data or commands follow."""
        rest = iter(transfer[1:])
        for byte in rest:
            if transfer[0] & 0x40:
                self._memory[self._page, self._column] = byte
                self._column = (self._column + 1) % 128
            else:
                self._obey(byte, next(rest) if byte in _WITH_ARGUMENT else 0)

    def picture(self) -> Image.Image:
        """The common modules are mounted so that they read upright with both axes reversed."""
        dots = np.unpackbits(self._memory, axis=0, bitorder="little").astype(bool) & self._on & self._pumped
        return Image.fromarray(dots[:: 1 if self._flipped else -1, :: 1 if self._mirrored else -1])

    def _obey(self, command: int, argument: int) -> None:
        if command < 0x10:
            self._column = self._column & 0x70 | command
        elif command < 0x18:
            self._column = self._column & 0x0F | (command & 7) << 4
        elif command & 0xF8 == 0xB0:
            self._page = command & 7
        elif command == 0x8D:
            self._pumped = bool(argument & 4)
        elif command in (0xAE, 0xAF):
            self._on = command == 0xAF
        elif command in (0xA0, 0xA1):
            self._mirrored = command == 0xA1
        elif command in (0xC0, 0xC8):
            self._flipped = command == 0xC8


def as_text(picture: Image.Image, columns: int) -> list[str]:
    """Half blocks where the terminal is wide enough for them, and else the smaller dots of Braille."""
    dots = np.asarray(picture, dtype=int)
    if columns > picture.width + 2:
        return ["".join(" ▀▄█"[cell] for cell in row) for row in dots[0::2] + 2 * dots[1::2]]
    cells = np.einsum("yaxb,ab->yx", dots.reshape(-1, 4, picture.width // 2, 2), _BRAILLE_DOTS)
    return ["".join(chr(0x2800 + cell) for cell in row) for row in cells]


def sheet(pictures: list[Image.Image], across: int = 3, scale: int = 2, gap: int = 6) -> Image.Image:
    """Return the pictures side by side, in reading order."""
    width, height, across = 128 + gap, 64 + gap, min(across, len(pictures))
    page = Image.new("L", (across * width + gap, -(-len(pictures) // across) * height + gap), 96)
    for number, picture in enumerate(pictures):
        left, top = gap + number % across * width, gap + number // across * height
        page.paste(0, (left - 1, top - 1, left + 129, top + 65))
        page.paste(picture.convert("L"), (left, top))
    return page.resize((page.width * scale, page.height * scale), Image.Resampling.NEAREST)
