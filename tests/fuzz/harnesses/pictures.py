"""Pictures: opened, searched for a bar code, and prepared as a fingerprint."""

import math

import numpy as np
from PIL import Image

from fuzz.samples import PAYLOADS, TESTS
from sidkit_host import fingerprints
from sidkit_host.barcode.printing import render
from sidkit_host.documents import read_document
from sidkit_host.files.pictures import pages
from support.scenes import saved

MOST_PIXELS = 500_000  # more is lawful, but would leave time for few runs


def is_small(data):
    return sum(math.prod(page.size) for page in pages(data)) <= MOST_PIXELS


def picture(data):
    for page in pages(data) if is_small(data) else []:
        assert page.grey().mode == (page.bleached or page.grey)().mode == "L"


def document(data):
    if is_small(data):
        read_document(data, quick=True)


def finger(data):
    if is_small(data):
        fingerprints.pixels(data)


SHADES = (128 + 100 * np.sin(np.add.outer(np.arange(24), np.arange(32)) / 2)).astype(np.uint8)
GREY = Image.fromarray(SHADES)
TURNED = Image.Exif()
TURNED[0x0112] = 6
PLAIN = [
    *(saved(GREY, kind, dpi=(500, 500)) for kind in ("PNG", "JPEG", "TIFF", "BMP")),
    saved(GREY, "PPM"),
    saved(Image.fromarray(SHADES.astype(np.float32)), "TIFF"),
]

TARGETS = {
    picture: [
        *PLAIN,
        *(saved(GREY.convert("RGBA"), kind) for kind in ("PNG", "GIF", "WEBP", "AVIF", "JPEG2000")),
        saved(GREY.convert("CMYK"), "JPEG", exif=TURNED),
        saved(GREY, "TIFF", save_all=True, append_images=[GREY], compression="tiff_lzw"),
        (TESTS / "host/files/waves.heic").read_bytes(),
    ],
    document: [*PLAIN, render(PAYLOADS[0], "png", 300)],
    finger: PLAIN,
}
