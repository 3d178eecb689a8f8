"""A zone in text that was typed, pasted from a message, or made by another program's OCR."""

import html
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice
from sidkit_core.mrz.layout import FILLER, LAYOUTS, Layout
from sidkit_core.mrz.zone import Zone

from .reading import WORDS, Reading, allowed, only_one

MAX_TEXT = 10_000

_MOST_CANDIDATES = 100

# What word processors make of fillers, and the Cyrillic and Greek capitals that look like Latin ones.
_SPELLINGS = {ord("«"): "<<", ord("≪"): "<<"} | str.maketrans(
    "‹〈⟨˂АВЕКМНОРСТУХІΑΒΕΖΗΙΚΜΝΟΡΤΥΧ",  # noqa: RUF001
    "<<<<ABEKMHOPCTYXIABEZHIKMNOPTYX",
)
_AS_DIGIT = dict(zip("OQDILZSGB", "000112568", strict=True))
_AS_LETTER = dict(zip("012568", "OIZSGB", strict=True))
# Where letters may stand too, each look-alike that is tried could hide a wrong digit. So few are tried.
_SUSPECTS = ("(?!)", "(?<=[0-9])O+(?![A-Z])|[O0]{2,}", "(?<=[0-9])[OQI]+(?![A-Z])")
_SUSPECTS_IF_CONFUSED = ("O", "[OQI]")


def read_text(text: str, today: Date | None = None) -> Reading:
    """Return the one zone in the text, whatever stands around it."""
    if len(text) > MAX_TEXT:
        raise InputError("too-large", f"the text is over the limit of {MAX_TEXT} characters; give the zone")
    readings, failures = [], []
    for space in ("", "\n", FILLER):  # what a space may stand for
        for layout, typed, refilled in islice(_candidates(_lines(text, space)), _MOST_CANDIDATES):
            try:
                readings.append(_repaired(layout, typed, refilled, today))
            except InputError as error:
                failures += [] if refilled else [error]  # else it may be of another size, or no zone
        if readings:
            return only_one(sorted(readings, key=lambda reading: len(reading.notices)))
    if failures:
        raise failures[0]
    raise InputError(
        "no-zone", "no machine-readable zone was found; give its 3 lines of 30, or 2 of 36 or 44"
    )


def _lines(text: str, space: str) -> list[str]:
    """Return the stretches that are made of a zone's characters."""
    text = unicodedata.normalize("NFKC", html.unescape(re.sub(r"\\[nr]|<br ?/?>|</?p>", "\n", text)))
    text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    stretches = re.findall("[0-9A-Z< \t]+", text.upper().translate(_SPELLINGS))
    lines = "\n".join(re.sub("[ \t]", space, stretch.strip()) for stretch in stretches).split()
    return [line for line in lines if len(line) >= 15 or FILLER in line]


def _candidates(lines: list[str]) -> Iterator[tuple[Layout, str, bool]]:
    """Yield what may be a zone, and whether its fillers had to be counted again."""
    for start, layout in product(range(len(lines)), LAYOUTS):
        count = layout.size // layout.width
        if not re.search("[0-9]{2}", "".join(lines[start : start + count])):
            continue
        for end in range(start + 1, start + count + 1):
            if len(joined := "".join(lines[start:end])) == layout.size and end - start < count:
                yield layout, joined, False
        rows = lines[start : start + count]
        if len(rows) == count and len(filled := _refilled(layout, rows)) == layout.size:
            yield layout, filled, any(len(row) != layout.width for row in rows)


def _refilled(layout: Layout, rows: list[str]) -> str:
    """Nobody counts a long run of fillers right, and those that end a line are often left out."""
    text = ""
    for row in rows:
        missing = layout.width - len(row)
        runs = [run.span() for run in re.finditer("<{3,}|<+$", row)]
        open_ended = len(text) + layout.width in (layout.spans["name"][1], layout.spans["optional"][1])
        if open_ended and missing > 0 and not runs:
            runs = [(len(row), len(row))]
        start, end = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
        if end and end - start + missing >= 0:
            row = row[:start] + FILLER * (end - start + missing) + row[end:]
        if len(row) != layout.width:
            return ""
        text += row
    return text


def _repaired(layout: Layout, typed: str, refilled: bool, today: Date | None) -> Reading:
    text = "".join(map(_of_type, typed, allowed(layout)))
    start, end = layout.spans["name"]
    name = re.sub("(?<=<<<)[<KCL]+$", lambda rest: FILLER * len(rest[0]), text[start:end])  # misread fillers
    text = text[:start] + name + text[end:]
    # Where a letter stood for a digit in a date, those in the number are suspect even if its check holds.
    confused = any(was != now and now in "01" for was, now in zip(typed, text, strict=True))
    for suspects in product(_SUSPECTS_IF_CONFUSED * confused + _SUSPECTS, repeat=2):
        with suppress(InputError):
            zone = Zone(_with_digits(layout, text, *suspects), today)
            break
    else:
        zone = Zone(text, today)  # raises what is wrong with it
    notices = [Notice("zone-refilled", "a line had too few or too many fillers")] * refilled
    if changed := sum(was != now for was, now in zip(typed, zone.text, strict=True)):
        message = f"look-alikes such as O and 0 were put right in {changed} of the zone's places"
        notices.append(Notice("zone-repaired", message))
    return Reading(zone, notices)


def _of_type(character: str, characters: str) -> str:
    if character in characters:
        return character
    return (_AS_LETTER if characters == WORDS else _AS_DIGIT).get(character, character)


def _with_digits(layout: Layout, text: str, in_number: str, elsewhere: str) -> str:
    for name, suspects in (("number", in_number), ("optional", elsewhere), ("more", elsewhere)):
        start, end = layout.spans.get(name, (0, 0))
        field = re.sub(suspects, lambda run: run[0].translate(str.maketrans(_AS_DIGIT)), text[start:end])
        text = text[:start] + field + text[end:]
    return text
