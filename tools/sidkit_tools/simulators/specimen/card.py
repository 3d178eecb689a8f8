"""A picture of a card that carries a payload's bar code and details, marked SPECIMEN."""

import calendar
from importlib.resources import files

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from sidkit_core.base.dates import Date
from sidkit_core.records import sid
from sidkit_core.records.holder import Holder
from sidkit_host.barcode import printing

DPI = 600

_DOTS = 4  # to a module, at that resolution
_CARD_MM = (85.6, 54.0)  # ISO/IEC 7810 ID-1
_SMOOTH = 2  # drawn this much larger, since Pillow's lines have hard edges
_MM = DPI * _SMOOTH / 25.4
_NAVY, _SLATE, _GOLD, _RED = "#12304f", "#587089", "#e2bd6b", "#c2372e"
_PAPER, _WAVE, _MIST = "#f5f9fb", "#d3e5ee", "#dbe8f0"


def card_picture(payload: bytes) -> Image.Image:
    """Return the card at `DPI`, with transparent corners."""
    card = Image.new("RGB", (round(_CARD_MM[0] * _MM), round(_CARD_MM[1] * _MM)), _PAPER)
    pen = ImageDraw.Draw(card)
    _draw_waves(pen)
    _draw_heading(pen)
    _draw_portrait(pen)
    _draw_details(pen, sid.decode(payload).holder)
    _stamp(card)
    pen.rounded_rectangle(_at(22.6, 29.6, 83.2, 52.2), _MM, "white", _WAVE, round(0.12 * _MM))

    outline = Image.new("L", card.size)
    edge = (0, 0, card.width - 1, card.height - 1)
    ImageDraw.Draw(outline).rounded_rectangle(edge, 3.2 * _MM, 255)
    pen.rounded_rectangle(edge, 3.2 * _MM, None, _NAVY, round(0.15 * _MM))
    card.putalpha(outline)
    card = card.reduce(_SMOOTH)

    symbol = printing.raster(payload, _DOTS)
    x, y = (round(side / _SMOOTH) for side in _at(52.9, 40.9))
    card.paste(symbol, (x - symbol.width // 2, y - symbol.height // 2))
    card.info["dpi"] = (DPI, DPI)
    return card


def portrait() -> Image.Image:
    """Return the card's silhouette, stamped, as the photograph in a chip."""
    card = Image.new("RGB", (round(22 * _MM), round(34 * _MM)), _MIST)
    pen = ImageDraw.Draw(card)
    _draw_portrait(pen)
    pen.text((11.8 * _MM, 29 * _MM), "SPECIMEN", _RED, _font(2.1, bold=True), "mm")
    left, top, right, bottom = _at(4.2, 11.9, 19.4, 31.4)
    return card.resize((413, 531), Image.Resampling.LANCZOS, (left, top, right, bottom))


def _at(*millimetres: float) -> list[float]:
    return [value * _MM for value in millimetres]


def _font(size_mm: float, bold: bool = False) -> ImageFont.FreeTypeFont:
    """Bitstream Vera comes with reportlab, so every installation has it."""
    path = files("reportlab") / "fonts" / ("VeraBd.ttf" if bold else "Vera.ttf")
    return ImageFont.truetype(str(path), size_mm * _MM)


def _draw_waves(pen: ImageDraw.ImageDraw) -> None:
    x = np.linspace(0, _CARD_MM[0], 240)
    for level in np.arange(4, 60, 1.1):
        for sense in (1, -1):
            y = level + 1.5 * np.sin(x / 5 + sense * level / 4) + sense * np.sin(x / 13)
            pen.line(_at(*np.column_stack([x, y]).ravel()), _WAVE, round(0.07 * _MM))
    turn = np.linspace(0, 2 * np.pi, 360)
    for radius, depth in ((7.4, 1.0), (5.2, 1.2), (2.6, 1.2)):
        for phase in np.linspace(0, 2 * np.pi, 6, endpoint=False):
            rosette = 11.8 + 42.6j + (radius + depth * np.sin(12 * turn + phase)) * np.exp(1j * turn)
            pen.line(_at(*rosette.view(float)), "#8fb4c9", round(0.06 * _MM))


def _draw_heading(pen: ImageDraw.ImageDraw) -> None:
    pen.rectangle(_at(0, 0, _CARD_MM[0], 8.6), _NAVY)
    pen.rectangle(_at(0, 8.6, _CARD_MM[0], 8.95), _GOLD)
    for x, y, text, font, colour in (
        (11, 4.4, "SEAFARER'S IDENTITY DOCUMENT", _font(2.9, bold=True), "white"),
        (11, 6.9, "Specimen, with synthetic fingerprints. Not valid for any purpose.", _font(1.6), _GOLD),
    ):
        pen.text((x * _MM, y * _MM), text, colour, font, "ls")
    stroke = round(0.42 * _MM)  # an anchor
    pen.ellipse(_at(5.5, 1.3, 7.1, 2.9), None, _GOLD, stroke)
    pen.line(_at(6.3, 2.8, 6.3, 7.2), _GOLD, stroke)
    pen.line(_at(4.9, 3.7, 7.7, 3.7), _GOLD, stroke)
    pen.arc(_at(3.7, 2.6, 8.9, 7.4), 10, 170, _GOLD, stroke)
    for tip, sense in ((3.8, 1), (8.8, -1)):
        pen.polygon(_at(tip, 4.6, tip + sense, 5.6, tip - 0.35 * sense, 6.0), _GOLD)


def _draw_portrait(pen: ImageDraw.ImageDraw) -> None:
    pen.rounded_rectangle(_at(3.4, 11, 20.2, 32), _MM, _MIST)
    pen.ellipse(_at(8.2, 14.4, 15.4, 23.2), "#9db4c6")
    pen.pieslice(_at(4.8, 24.2, 18.8, 39.8), 180, 360, "#9db4c6")
    pen.rounded_rectangle(_at(3.4, 11, 20.2, 32), _MM, None, _SLATE, round(0.1 * _MM))


def _draw_details(pen: ImageDraw.ImageDraw, holder: Holder) -> None:
    label_font, value_font = _font(1.3), _font(2.0, bold=True)
    for left, row, label, value in (
        (23, 0, "Family name", holder.primary_identifier),
        (66, 0, "Document number", holder.document_number),
        (23, 1, "Given names", holder.secondary_identifier),
        (66, 1, "Date of issue", _date(holder.issue_date)),
        (23, 2, "Date of birth", _date(holder.date_of_birth)),
        (66, 2, "Date of expiry", _date(holder.expiry_date)),
        (23, 3, "Place of birth", holder.place_of_birth),
        (66, 3, "Gender", holder.gender.upper()),
    ):
        x, y = left * _MM, (12.1 + 4.6 * row) * _MM
        pen.text((x, y), label, _SLATE, label_font, "ls")
        pen.text((x, y + 2.2 * _MM), value, _NAVY, value_font, "ls")


def _date(date: Date) -> str:
    year, month, day = date
    return f"{day:02d} {calendar.month_abbr[month].upper()} {year}"


def _stamp(card: Image.Image) -> None:
    stamp = Image.new("L", (round(25 * _MM), round(6.4 * _MM)))
    pen = ImageDraw.Draw(stamp)
    pen.rounded_rectangle((0, 0, stamp.width - 1, stamp.height - 1), _MM, None, 215, round(0.35 * _MM))
    pen.text((stamp.width / 2, stamp.height / 2), "SPECIMEN", 215, _font(3.9, bold=True), "mm")
    stamp = stamp.rotate(11, Image.Resampling.BICUBIC, expand=True)
    card.paste(_RED, (round(39.2 * _MM), round(14 * _MM)), stamp)
