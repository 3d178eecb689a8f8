"""Seeded pictures of documents: four layouts, symbols from three encoders, wear, and a camera."""

import io

import numpy as np
import pdf417gen
import zxingcpp
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from sidkit_host.barcode import printing

DOTS = 4  # to a module, on the drawn page
MM = DOTS / printing.MODULE_MM
SYMBOL_AT = {"card": (14, 30), "guilloche": (22, 6), "passport": (34, 44), "labels": (8, 27)}
_SIZE = {"card": (85.6, 54), "guilloche": (85.6, 54), "passport": (125, 88), "labels": (105, 74)}


def bars(payload, encoder="sidkit", columns=16, level=5):
    """Return a symbol, a row to a line and True for a bar. The other encoders mix their compaction."""
    if encoder == "sidkit":
        return ~np.asarray(printing.raster(payload, 1))[2:-2:3, 2:-2]
    if encoder == "zint":
        symbol = zxingcpp.create_barcode(payload, zxingcpp.PDF417, columns=columns, ec_level=str(level))
        lines = np.asarray(symbol.to_image(add_quiet_zones=False)) < 128
        return lines[np.append(True, (lines[1:] != lines[:-1]).any(axis=1))]
    rows = pdf417gen.encode(payload, columns, level)
    return np.array([[bit == "1" for word in row for bit in f"{word:b}"] for row in rows])


def page(
    symbol, layout="card", seed=0, row_dots=3 * DOTS, gap=0, spread=0, scratches=0, scuffs=0, thumb=None
):
    """Draw a document. `gap` and `spread` are in dots; `thumb` is a place on the symbol, from 0 to 1."""
    rng = np.random.default_rng(seed)
    ink = np.kron(symbol, np.ones((row_dots, DOTS), bool))
    ink[np.arange(len(ink)) % row_dots < gap] = False
    if spread:
        ink = (ndimage.maximum_filter if spread > 0 else ndimage.minimum_filter)(ink, abs(spread) + 1)
    corner, extent = np.array(SYMBOL_AT[layout]) * MM, np.array(ink.shape[::-1])
    size = np.maximum(np.array(_SIZE[layout]) * MM, corner + extent + 2 * MM).astype(int)
    sheet = Image.new("RGB", tuple(size), (240, 236, 222))
    pen = ImageDraw.Draw(sheet)
    if layout in ("guilloche", "passport"):
        _security_print(pen, size, rng, 3 if layout == "guilloche" else 2)
    _furnish(sheet, pen, layout, rng, corner, extent)
    sheet.paste((25, 25, 30), tuple(corner.astype(int)), Image.fromarray(ink))
    for number in range(scratches):
        start, heading = (
            corner + rng.random(2) * extent,
            rng.uniform(0, 7) + np.cumsum(rng.normal(0, 0.04, 14)),
        )
        path = complex(*start) + np.cumsum(np.exp(1j * heading)) * MM
        pen.line(list(path.view(float)), "white" if number % 4 else (30, 40, 110), int(rng.integers(2, 7)))
    for _ in range(scuffs):
        pen.circle(tuple(corner + rng.random(2) * extent), rng.uniform(0.1, 0.5) * MM, (225, 220, 210))
    if thumb:
        pen.circle(tuple(corner + thumb * extent), 5.5 * MM, (190, 140, 115))
    return sheet


def photo(
    sheet, dpi=300, seed=0, angle=0, tilt=(0, 0), bend=(0, 0), blur=0.03, shake=0, noise=3, glare=0, shadow=0
):
    """Photograph a page on a wooden table. `tilt` and `bend` are in degrees, `blur` and `shake` in mm."""
    rng = np.random.default_rng(seed)
    scale = dpi / 25.4 / MM
    shades = ndimage.gaussian_filter(
        np.asarray(sheet.convert("L"), np.float32), np.hypot(blur * MM, 0.29 / scale)
    )
    if shake:
        shades = ndimage.uniform_filter1d(shades, round(shake * MM))
    y, x = np.ogrid[: sheet.height, : sheet.width]
    if glare:
        spot = (x - sheet.width * rng.uniform(0.4, 0.6)) ** 2 + (y - sheet.height * 0.7) ** 2
        shades += (255 - shades) * np.minimum(1, glare * np.exp(-spot / (2 * (7 * MM) ** 2)))
    if shadow:
        shades *= 1 - shadow / 2 * (1 + np.tanh((x + y / 2 - sheet.width * 0.7) / MM))
    picture = _project(shades, scale, *np.radians([angle, *tilt, *bend]))
    grain = ndimage.zoom(rng.normal(120, 20, (len(picture) // 3 + 1, 4)), (3, 1), order=1)[: len(picture)]
    table = Image.fromarray(grain.astype(np.float32)).resize(picture.shape[::-1], Image.Resampling.BILINEAR)
    picture = np.where(picture < 0, table, picture) + noise * rng.standard_normal(picture.shape, np.float32)
    return Image.fromarray(picture.clip(0, 255).astype(np.uint8))


def lifelike(payload, seed=0, dpi=300):
    """A clean, upright scan of a card with a guilloche, a striped portrait and a machine-readable zone."""
    rng = np.random.default_rng(seed)
    size = (np.array([(85.6, 54), (125, 88)][seed % 2]) * MM).astype(int)
    sheet = Image.new("RGB", tuple(size), (240, 236, 222))
    pen = ImageDraw.Draw(sheet)
    _security_print(pen, size, rng, int(rng.integers(1, 4)))
    y, x = np.mgrid[: round(27 * MM), : round(20 * MM)] / MM
    face = np.exp(-((x - 10) ** 2 / 40 + (y - 11) ** 2 / 70)) + 0.8 * (y > 20)
    turn = np.radians(rng.choice([0, 45, 90]))
    across = (x * np.cos(turn) + y * np.sin(turn) + 0.2 * np.sin(y)) / rng.uniform(0.3, 1)
    portrait = np.where(across % 1 < 0.25 + 0.4 * face, 40, 225).astype(np.uint8)
    sheet.paste(Image.fromarray(portrait), (round(2 * MM), round(8 * MM)))
    write(pen, 24, 1, "SEAFARER'S IDENTITY DOCUMENT\nSPECIMEN, NOT VALID\nNo. X00000000   01 JAN 2030", 3)
    symbol = printing.raster(payload, DOTS)
    sheet.paste(symbol, (round(24 * MM), round(size[1] - 39 * MM)))
    pen.rectangle([0, size[1] - 15 * MM, *size], "white")
    for line in range(3 - seed % 2):
        for place in range(int(size[0] / MM / 2.54) - 3):
            letter = rng.choice(list("<<<<<<<<ABCDEHIMNOPS0123456789"))
            write(pen, 3 + 2.54 * place, size[1] / MM - 14 + 4.2 * line, letter, 3.6)
    return sheet.resize(tuple(np.rint(size * dpi / 25.4 / MM).astype(int)), Image.Resampling.LANCZOS)


def snapshot(card, rng):
    """A quick photograph of a grey card: any turn, some perspective, and a little less size and contrast."""
    corners = np.array([0, card.width, complex(*card.size), card.height * 1j])
    moved = corners + rng.uniform(-0.07, 0.07, 8).view(complex) * card.height
    moved = moved * rng.uniform(0.75, 1) * np.exp(2j * np.pi * rng.random())
    moved -= complex(moved.real.min() - 20, moved.imag.min() - 20)
    equations = [
        row
        for (x, y), (u, v) in zip(
            moved.view(float).reshape(4, 2), corners.view(float).reshape(4, 2), strict=True
        )
        for row in ([x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y])
    ]
    homography = np.linalg.solve(equations, corners.view(float))
    size = int(moved.real.max() + 20), int(moved.imag.max() + 20)
    picture = card.transform(
        size, Image.Transform.PERSPECTIVE, homography, Image.Resampling.BILINEAR, fillcolor=120
    )
    contrast = rng.uniform(0.75, 1)
    return picture.point(lambda shade: 128 + (shade - 128) * contrast)


def saved(picture, kind="PNG", **options):
    file = io.BytesIO()
    picture.save(file, kind, **({"compress_level": 1} if kind == "PNG" else {}), **options)
    return file.getvalue()


def write(pen, x, y, text, size=2.4):
    pen.multiline_text((x * MM, y * MM), text, "#141414", ImageFont.load_default(size * MM))


def _security_print(pen, size, rng, width):
    x = np.linspace(0, size[0], 150)
    for level in np.arange(-3 * MM, size[1] + 3 * MM, 0.9 * MM):
        for colour, wave in (((70, 150, 190), 2.3), ((215, 110, 130), -3.1)):
            y = level + 2.5 * MM * np.sin(x / (wave * MM) + level / (9 * MM))
            pen.line(list(np.column_stack([x, y]).ravel()), colour, width)
    turn = np.linspace(0, 2 * np.pi, 3000)
    rosette = complex(*size * rng.uniform(0.3, 0.7, 2)) + MM * (
        14 * np.exp(7j * turn) + 6 * np.exp(-60j * turn)
    )
    pen.line(list(rosette.view(float)), (90, 160, 100), width)


def _furnish(sheet, pen, layout, rng, corner, extent):
    details = "SEAFARER'S IDENTITY DOCUMENT\nSPECIMEN, NOT VALID\nNo. X00000000   01 JAN 2030"
    below = (corner[1] + extent[1]) / MM + 1
    write(pen, 26, below + 4 if layout == "guilloche" else 4, details, 3)
    pen.ellipse([4 * MM, 4 * MM, 19 * MM, 24 * MM], (120, 100, 90))
    if layout == "passport":
        write(
            pen,
            5,
            below + 1,
            "IS<UTOSPECIMEN<<TEST<<<<<<<<<<<<<<<<<<<<<<<<\nX000000000UTO8001014M3001019<<<<<<<<<<<<<<04",
            3.6,
        )
    if layout == "labels":
        for kind, text, x, y, dots in (
            (zxingcpp.Code128, "X00000000-SPECIMEN", 26, 17, 4),
            (zxingcpp.QRCode, "SPECIMEN " * 9, 82, 2, 10),
            (zxingcpp.DataMatrix, "SPECIMEN " * 20, 84, 28, 8),
            (zxingcpp.PDF417, rng.bytes(150).hex(), 8, below, 4),
        ):
            other = Image.fromarray(np.asarray(zxingcpp.create_barcode(text, kind).to_image(dots)))
            sheet.paste(other, (round(x * MM), round(y * MM)))


def _project(shades, scale, angle, pitch, yaw, curl, roll):
    """Bend the page, turn it, and look at it from 1.6 widths away. What lies beside it is negative."""
    height, width = shades.shape

    def forward(place):
        u, v = place.real - width / 2, place.imag - height / 2
        x, y = u * np.sinc(curl * u / width / np.pi), v * np.sinc(roll * v / height / np.pi)
        z = curl * u**2 / (2 * width) + roll * v**2 / (2 * height)
        flat = complex(np.cos(yaw), np.sin(yaw))
        turned = (x + 1j * z) * flat
        tipped = (y + 1j * turned.imag) * np.exp(1j * pitch)
        return (
            (turned.real + 1j * tipped.real) / (1 + tipped.imag / (1.6 * width)) * scale * np.exp(1j * angle)
        )

    rim = forward(np.add.outer(np.linspace(0, width, 9), np.linspace(0, height, 9) * 1j))
    margin, step = 3 * MM * scale, 8
    x, y = (np.arange(part.min() - margin, part.max() + margin, step) for part in (rim.real, rim.imag))
    goal = x + 1j * y[:, None]
    place = np.full(goal.shape, complex(width, height) / 2)
    for _ in range(12):  # Newton's method, on a coarse mesh
        here = forward(place)
        right, down, miss = forward(place + 1) - here, forward(place + 1j) - here, goal - here
        area = (right.conj() * down).imag
        place += ((miss.conj() * down).imag + 1j * (right.conj() * miss).imag) / area
        place = place.real.clip(-0.1 * width, 1.1 * width) + 1j * place.imag.clip(-0.1 * height, 1.1 * height)
    size = (len(x) * step, len(y) * step)
    fine = [
        Image.fromarray(np.float32(part)).resize(size, Image.Resampling.BILINEAR)
        for part in (place.imag, place.real)
    ]
    return ndimage.map_coordinates(shades, fine, order=1, cval=-1)
