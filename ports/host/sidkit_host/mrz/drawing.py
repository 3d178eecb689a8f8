"""Draws characters from their strokes: to compare a picture with, and for specimens."""

from collections.abc import Iterator

from PIL import Image, ImageDraw

from .typefaces import DIGIT_HEIGHT, LETTER_HEIGHT, OCR_B, PEN, WIDTH

_FINE = 4


def glyph(strokes: str, size: tuple[int, int], box: tuple[float, float], pen: float) -> Image.Image:
    """Return a character, white on black, whose box of this width and height is in the middle."""
    picture = Image.new("L", (size[0] * _FINE, size[1] * _FINE))
    canvas = ImageDraw.Draw(picture)
    for stroke in strokes.split("/"):
        line = [
            (
                (size[0] / 2 + (at.real / 10 - 0.5) * box[0]) * _FINE,
                (size[1] / 2 + (at.imag / 10 - 0.5) * box[1]) * _FINE,
            )
            for at in _points(stroke)
        ]
        canvas.line(line, 255, round(pen * _FINE))
        for point in line:
            canvas.circle(point, pen * _FINE / 2 - 0.5, 255)
    return picture.reduce(_FINE)


def draw(lines: list[str], pitch: int) -> Image.Image:
    """Return a zone as it is printed, black on white, with so many pixels to a character."""
    step = round(pitch * (1.67 if len(lines) == 3 else 2.5))
    picture = Image.new("L", (pitch * len(lines[0]), step * len(lines)), 255)
    for row, line in enumerate(lines):
        for column, character in enumerate(line):
            height = DIGIT_HEIGHT if character.isdigit() else LETTER_HEIGHT
            ink = glyph(OCR_B[character], (pitch, step), (WIDTH * pitch, height * pitch), PEN * pitch)
            picture.paste(0, (column * pitch, row * step + round((DIGIT_HEIGHT - height) * pitch / 2)), ink)
    return picture


def _points(stroke: str) -> Iterator[complex]:
    words = stroke.split()
    points = [complex(*map(float, word.lstrip("~").split(","))) for word in words]
    for index, point in enumerate(points):
        if words[index][0] != "~":
            yield point
            continue
        # Between two control points, the curve passes halfway.
        start, end = (
            (points[i] + point) / 2 if words[i][0] == "~" else points[i] for i in (index - 1, index + 1)
        )
        for t in (0.2, 0.4, 0.6, 0.8, 1):
            yield (1 - t) ** 2 * start + 2 * t * (1 - t) * point + t**2 * end
