"""Reads the one SID in a picture or a PDF."""

from sidkit_core.errors import InputError

from .. import pictures
from .symbol import Symbol

DECODERS = ("auto", "zxing", "pdf417decoder")


def read_symbol(data: bytes, decoder: str = "auto", *, quick: bool = False, measure: bool = False) -> Symbol:
    """Return the bar code's bytes, or raise an InputError that says how to take a better picture.

    `quick` gives up early, for a camera that will send another frame. `measure` adds the symbol's condition.
    """
    pages = pictures.pages(data)

    from . import decoders, search

    libraries = decoders.chosen(decoder, quick)
    documents: list[Symbol] = []
    failures: list[InputError] = []
    doubts: list[InputError] = []
    others = 0
    for page in pages:
        found = search.search(page.grey(), libraries, quick, measure)
        documents += found.documents
        # One that cannot be read still counts: taking its neighbour would be choosing between them.
        if len({symbol.payload for symbol in documents}) > 1 or (found.documents and found.unread_documents):
            raise InputError("two-documents", "this shows more than one document; give them one at a time")
        failures += found.unread_documents
        doubts += found.unread_others
        others += found.others
    if documents:
        return max(documents, key=lambda symbol: symbol.condition is not None)
    if failures or doubts:
        raise (failures + doubts)[0]
    if others:
        raise InputError("not-a-sid", "this bar code is not that of a seafarer's identity document")
    raise InputError("no-barcode", "no bar code was found; move closer, hold still, and avoid the glare")
