"""A document from whatever file holds it: a picture, a PDF, or a payload in any spelling."""

import re
from typing import TYPE_CHECKING

from sidkit_core.errors import InputError
from sidkit_core.records.sid import Sid
from sidkit_core.wire import capture

from ..files.pictures import picture_format
from .payloads import read_payload

if TYPE_CHECKING:
    from ..barcode.symbol import Condition

_SVG = re.compile(rb"[^\0]{0,1024}?<svg[\s>]")


def read_document(data: bytes, decoder: str = "auto", *, quick: bool = False) -> Sid:
    """Read the one document in a file; a payload needs no numpy. `quick` is for a camera's frames."""
    return read_with_wear(data, decoder, measure=False, quick=quick)[0]


def read_with_wear(
    data: bytes, decoder: str, measure: bool, quick: bool = False
) -> "tuple[Sid, Condition | None]":
    """Also give the printed symbol's geometry and wear, if asked to and if the file is a picture."""
    if not picture_format(data):
        if _SVG.match(data):
            raise InputError("not-a-picture", "an SVG drawing is not read; give a PDF or a PNG of it")
        return read_payload(data), None
    from ..barcode.reading import read_symbol

    symbol = read_symbol(data, decoder, quick=quick, measure=measure)
    return capture.decode(symbol.payload, vouched=True), symbol.condition
