"""Reads the one zone in a picture or a PDF."""

from PIL.Image import Image, Resampling

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError

from ..files import pictures
from . import locating, shapes, spelling
from .cells import Grid, Patch
from .reading import Reading, only_one

_SIDES = (900, 1500, 560, 2600)  # the longer side at which to look, the likeliest first
_MOST_BLOCKS = 4  # at one size


def read_picture(data: bytes, today: Date | None, quick: bool) -> Reading:
    readings: list[Reading] = []
    seen = False
    for page in pictures.pages(data):
        found, unread = _on_page(page.grey(), today, _SIDES[:2] if quick else _SIDES)
        if not found and page.bleached and unread and not quick:  # coloured printing may be in the way
            found, _ = _on_page(page.bleached(), today, _SIDES[:2])
        readings += found
        seen |= unread
    if readings:
        return only_one(readings)
    if seen:
        message = "the machine-readable zone cannot be read for certain; take a sharper picture, or type it"
        raise InputError("unreadable-zone", message)
    raise InputError("no-zone", "no machine-readable zone was found; show all of its lines, and move closer")


def _on_page(picture: Image, today: Date | None, sides: tuple[int, ...]) -> tuple[list[Reading], bool]:
    """Return the zones that were read, and whether any was seen."""
    tries = 0
    for scale in dict.fromkeys(max(0.67, max(picture.size) / side) for side in sides):
        size = max(1, round(picture.width / scale)), max(1, round(picture.height / scale))
        smaller = picture.resize(size, Resampling.BILINEAR, (0, 0, *picture.size), reducing_gap=1.5)
        for dark, blocks in zip((True, False), locating.blocks(smaller), strict=False):
            readings: list[Reading] = []
            for block in sorted(blocks, key=lambda block: -len(block.centres) / block.layout.size)[
                :_MOST_BLOCKS
            ]:
                grid = Grid.through(block, scale)
                if (misfits := shapes.misfits(Patch(picture, grid, dark), grid)) is not None:
                    tries += 1
                    readings += filter(None, [spelling.spelt(block.layout, misfits, today)])
            if readings or tries >= 3:
                return readings, True
    return [], tries > 0
