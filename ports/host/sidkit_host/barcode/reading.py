"""Reads the one SID in a picture."""

from sidkit_core.errors import InputError

from .. import pictures
from .symbol import Symbol

DECODERS = ("auto", "zxing", "pdf417decoder")


def read_symbol(data: bytes, decoder: str = "auto", *, quick: bool = False, measure: bool = False) -> Symbol:
    import zxingcpp

    payloads = {
        bytes(found.bytes)
        for page in pictures.pages(data)
        for found in zxingcpp.read_barcodes(page.grey(), zxingcpp.PDF417)
    }
    if len(payloads) > 1:
        raise InputError("two-documents", "the picture shows more than one document; show them one at a time")
    if not payloads:
        raise InputError("no-barcode", "no bar code was found; move closer, and avoid the glare")
    return Symbol(payloads.pop())
