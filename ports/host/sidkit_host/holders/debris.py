"""What a failed look-up, a column of floats or a wrong encoding leaves where a holder's detail should be."""

import re
from collections.abc import Iterable

from sidkit_core.errors import InputError, Notice
from sidkit_core.records.holder import FIELDS, TEXT

from ..files.text_encodings import MAX_WORDS
from ..files.workbooks import UNCALCULATED

_RETYPE = "retype it, and save as UTF-8"
_AS_TEXT = "format its column as text, and retype it"

_ERROR_VALUE = re.compile(  # spreadsheets translate the names of their errors
    r"^(#+|#[^\d\s]+|#\S+[!?]|Err:\d+|Error 20\d\d|\\N|<NA>|\[object Object\])$|#N/A|#REF!|#VALUE!"
)
_DECIMAL = re.compile(r"\d+[.,]00?|\d{1,3}(,\d{3})+(\.0+)?")
_ROUNDED = re.compile(r"\d([.,]\d+)?[Ee]\+\d+")
_LOST_LETTER = re.compile(r"\?|&#?\w+;|<U\+\w+>|\\u[\dA-Fa-f]{4}|_x[\dA-F]{4}_|(%[\dA-F]{2}){2}")
_GARBLED = re.compile(  # UTF-8, or another alphabet's code page, that was read as a Western one
    "\ufffd|[ÃÅÐÑ][\x80-\xbf\u2018-\u2122]|\\b[À-ÿ]{4,}\\b"
)
_PLACEHOLDER = re.compile(
    r"\(?null\)?|\(blank\)|nan|nat|none|nil|n[/.]?a\.?|undefined|true|false|0", re.IGNORECASE
)
_FORMULA = re.compile(r"=|'\d")

# The accented letters of Western languages. Icelandic is left out, as Turkish has its own in the same places.
_ALPHABETS = ("àâæçéèêëîïôœùûüÿ", "áàâãçéêíóôõúü", "áàçéèíìïñóòúùü", "äåéõöüßšž", "åæéèøôòö")
_BETWEEN_WORDS = re.compile(r"[\0-@\xa0°·\xb4\u2018\u2019\u2013\u2014]|\B[ºª]|\B[“”«»]|[“”«»]\B")
# No plain letter at all; or ć, č, ě, ů, ń, ś, ř or ă, read as a Western letter where that one never stands.
_FOREIGN = re.compile(r"^[^\0-\x7f]{2,}$|iæ$|è[aou]|[ìù]\w|ñ[cks]|[aeioy]œ|œw|[aá]ø|ã[cdglnrtz]")
_MISCASED = re.compile("[a-z][À-ÞŠŽŒŸ]|[A-Z][šžœ][A-Z]|Ÿ[a-z]")  # as DOS's and the Macintosh's letters are


def refuse(value: object, field: str | None = None) -> None:
    """The message lacks its subject, which the caller knows. Without a `field`, only errors are refused."""
    text = value[:MAX_WORDS].strip() if isinstance(value, str) else ""
    if text == UNCALCULATED:
        raise InputError("bad-field", "holds a formula with no result; open the workbook and save it again")
    if _ERROR_VALUE.search(text):
        raise InputError("bad-field", "holds an error value, such as #N/A; mend the formula or the export")
    if not any(name == field and kind == TEXT for name, _, kind in FIELDS):
        return
    if _DECIMAL.fullmatch(text):
        raise InputError("bad-field", "was exported as a quantity, and may have lost digits; " + _AS_TEXT)
    if _ROUNDED.fullmatch(text):
        raise InputError("bad-field", "was rounded by a spreadsheet; " + _AS_TEXT)
    if _LOST_LETTER.search(text):
        raise InputError("garbled-text", "lost letters in an export; " + _RETYPE)
    if _GARBLED.search(text):
        raise InputError("garbled-text", "was garbled by a change of encoding; " + _RETYPE)


def doubt(text: str) -> Notice | None:
    """Some of what programs write for a missing value is also a name. The message lacks its subject."""
    if _PLACEHOLDER.fullmatch(text):
        return Notice("placeholder", "is a word that programs write for a missing value; check it")
    if _FORMULA.match(text):
        return Notice("formula", "begins as a spreadsheet's formula or its mark for text does; check it")
    return None


def check_code_page(values: Iterable[object], warnings: list[Notice]) -> None:
    """A file that is not Unicode was read as Western European. One word that is not shows the guess wrong."""
    if any(notice.code == "code-page" for notice in warnings):
        texts = (value for value in values if isinstance(value, str) and not value.isascii())
        words = (word for text in texts for word in _BETWEEN_WORDS.split(text))
        if not all(map(_is_western, words)):
            warnings[:] = [notice for notice in warnings if notice.code != "code-page"]
            cause = "the file is not Unicode, and its letters do not look Western European"
            raise InputError(
                "bad-encoding", cause + "; give its --encoding, such as cp1251, or save it as UTF-8"
            )


def _is_western(word: str) -> bool:
    if len(word) < 2 and (not word.isalpha() or word in "ºª"):  # a sign on its own, as € is
        return True
    if _MISCASED.search(word) or _FOREIGN.search(word.lower()):
        return False
    accented = {letter for letter in word.lower() if not letter.isascii()}
    return any(accented <= set(alphabet) for alphabet in _ALPHABETS)
