"""A machine-readable zone from text as people paste it, or from a picture."""

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError

from ..files.text_encodings import unicode_text
from ..records.sniffing import UNMARKED, Kind, identify
from .pasted import MAX_TEXT, read_text
from .reading import Reading

__all__ = ["Reading", "read", "read_text"]


def read(data: bytes, today: Date | None = None, *, quick: bool = False) -> Reading:
    """Read the one zone in a file. Text needs no numpy. `quick` gives up early, for a camera's frames."""
    content = identify(data)
    if content.kind is Kind.PICTURE:
        from .pictured import read_picture

        return read_picture(content.data, today, quick)
    if content.kind not in UNMARKED or content.kind is Kind.EMPTY:
        raise content.refusal("no-zone", "a machine-readable zone")
    if len(data) > 4 * MAX_TEXT:
        raise InputError("no-zone", "this is no picture, and is too long to be the text of a zone")
    return read_text(unicode_text(data) or data.decode("cp1252", "replace"), today)
