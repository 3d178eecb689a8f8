"""A document from whatever file holds it: a picture, a PDF, or a payload in any spelling."""

from typing import TYPE_CHECKING

from sidkit_core.errors import InputError
from sidkit_core.records.layout import MAX_RECORD_BYTES
from sidkit_core.records.sid import Sid
from sidkit_core.wire import capture

from ..records.sniffing import Kind, identify
from .payloads import read_payload

if TYPE_CHECKING:
    from ..barcode.symbol import Condition


def read_document(data: bytes, decoder: str = "auto", *, quick: bool = False) -> Sid:
    """Read the one document in a file; a payload needs no numpy. `quick` is for a camera's frames."""
    return read_with_wear(data, decoder, measure=False, quick=quick)[0]


def read_with_wear(
    data: bytes, decoder: str, measure: bool, quick: bool = False
) -> "tuple[Sid, Condition | None]":
    """Also give the printed symbol's geometry and wear, if asked to and if the file is a picture."""
    content = identify(data)
    if content.kind is not Kind.PICTURE and len(data) > MAX_RECORD_BYTES:
        raise InputError("too-large", f"this is no picture, and is over {MAX_RECORD_BYTES // 10**6} MB")
    if content.kind is Kind.PICTURE:
        from ..barcode.reading import read_symbol

        symbol = read_symbol(content.data, decoder, quick=quick, measure=measure)
        return capture.decode(symbol.payload, vouched=True), symbol.condition
    if content.kind is Kind.PAYLOAD:
        return read_payload(content.data), None
    code = "not-a-picture" if content.kind is Kind.SVG else "not-a-sid"
    raise content.refusal(code, "a seafarer's identity document")
