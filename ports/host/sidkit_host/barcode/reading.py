"""Reads the one SID in a picture or a PDF."""

from typing import TYPE_CHECKING

from sidkit_core.errors import InputError

from .. import pictures
from .symbol import Sighting, Symbol

if TYPE_CHECKING:
    from PIL.Image import Image

DECODERS = ("auto", "zxing", "pdf417decoder")


def read_symbol(data: bytes, decoder: str = "auto", *, quick: bool = False, measure: bool = False) -> Symbol:
    """Return the bar code's bytes, or raise an InputError that says how to take a better picture.

    `quick` gives up early, for a camera that will send another frame. `measure` adds the symbol's condition.
    """
    pages = pictures.pages(data)

    from . import decoders, search

    libraries = decoders.chosen(decoder, quick)
    sightings: list[Sighting] = []
    for page in pages:
        on_page = search.search(_with_square_pixels(page), libraries, quick, measure)
        sightings += on_page
        # One that cannot be read counts too: to take its neighbour would be to choose between them.
        if len({symbol.payload for symbol in _documents(sightings)}) > 1 or (
            _documents(on_page)
            and any(seen.is_document and isinstance(seen.outcome, InputError) for seen in on_page)
        ):
            raise InputError("two-documents", "this shows more than one document; give them one at a time")
    if documents := _documents(sightings):
        return max(documents, key=lambda symbol: symbol.condition is not None)
    for seen in sorted(sightings, key=lambda seen: not seen.is_document):
        if isinstance(seen.outcome, InputError):
            raise seen.outcome
    if sightings:
        raise InputError("not-a-sid", "this bar code is not that of a seafarer's identity document")
    raise InputError("no-barcode", "no bar code was found; move closer, hold still, and avoid the glare")


def _documents(sightings: list[Sighting]) -> list[Symbol]:
    return [seen.outcome for seen in sightings if seen.is_document and isinstance(seen.outcome, Symbol)]


def _with_square_pixels(page: pictures.Page) -> "Image":
    """A fax has half as many lines to the inch as dots."""
    grey, (x_dpi, y_dpi) = page.grey(), page.dpi or (1, 1)
    stretch = max(x_dpi, y_dpi) / min(x_dpi, y_dpi)
    if not 1.5 < stretch < 2.5 or grey.width * grey.height * stretch > pictures.MAX_PIXELS:
        return grey
    return grey.resize(
        (round(grey.width * max(1, y_dpi / x_dpi)), round(grey.height * max(1, x_dpi / y_dpi)))
    )
