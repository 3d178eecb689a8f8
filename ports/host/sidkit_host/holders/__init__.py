"""A holder's details from a JSON or TOML file."""

import json
import re

from sidkit_core.errors import InputError, Notice
from sidkit_core.records.holder import Holder

from ..files.text_encodings import parse_toml, read_text
from . import debris
from .fields import Leave, field_named, make_holder

__all__ = ["MAX_HOLDER_BYTES", "Leave", "read_holder"]

MAX_HOLDER_BYTES = 1_000_000

_NO_LEAVE = Leave()
_QUOTED_OR_NO_BREAK = re.compile(r"""("(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?)|\xa0""")


def read_holder(data: bytes, leave: Leave = _NO_LEAVE, warnings: list[Notice] | None = None) -> Holder:
    warnings = [] if warnings is None else warnings
    entries = _entries(read_text(data, warnings, leave.encoding))
    debris.check_code_page((value for key, value in entries if field_named(key)), warnings)
    holder = make_holder(entries, leave, warnings)
    if keys := ", ".join(key for key, _ in entries if not field_named(key)):
        warnings.append(Notice("unknown-key", f"a document has no place for {keys}; check the spelling"))
    return holder


def _entries(text: str) -> list[tuple[str, object]]:
    """Return the keys and values, a repeated key twice. They may be wrapped in one list or table."""
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a").strip()
    if not text:
        raise InputError("empty", "the file is empty")
    # Text from a web page has no-break spaces. Within a value one may be the sign of a wrong code page.
    text = _QUOTED_OR_NO_BREAK.sub(lambda found: found[1] or " ", text)
    is_json = text.removeprefix("[").lstrip().startswith("{")
    try:
        found = json.loads(text, object_pairs_hook=tuple, parse_float=str) if is_json else parse_toml(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line \d+", str(error))
        place = f" at {line[0]}" if line else ""
        message = f"the holder's file is not valid JSON{place}"
        if not is_json:
            message = f"the holder's file is neither JSON nor TOML{place}; for a table, give --batch"
        raise InputError("bad-holder", message) from None
    if isinstance(found, list):
        if len(found) > 1:
            raise InputError("bad-holder", "the file holds several people; give one, or a table with --batch")
        found = found[0]
    entries = list(found.items() if isinstance(found, dict) else found)
    if len(entries) == 1 and isinstance(inner := entries[0][1], dict | tuple):
        return list(inner.items() if isinstance(inner, dict) else inner)
    return entries
