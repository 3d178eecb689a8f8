"""Writes a machine-readable zone."""

from ..base.dates import Date
from ..errors import InputError
from .layout import ALPHABET, CHECK, FILLER, LAYOUTS, LETTERS, NUMBER_SIZE, TD3, check_digit, padded, within
from .zone import Zone


def write(
    format: str = "TD1",
    *,
    issuing_state: str,
    document_number: str,
    expiry_date: Date,
    primary_identifier: str,
    secondary_identifier: str = "",
    nationality: str,
    date_of_birth: Date,
    gender: str,
    optional_data: str = "",
    document_code: str = "",
) -> Zone:
    """Return the zone for these fields, which are as a `Zone` has them. The code is a SID's unless given."""
    layout = {layout.name: layout for layout in LAYOUTS}.get(format)
    if layout is None:
        raise InputError("bad-field", "the format is not TD1, TD2 or TD3")
    room = {name: end - start for name, (start, end) in layout.spans.items()}
    number = _spelt(document_number)
    fields = {
        "code": _spelt(document_code or ("PK" if layout is TD3 else "IS")),
        "state": _spelt(issuing_state),
        "number": number,
        "optional": _spelt(optional_data),
        "birth": _date(date_of_birth),
        "sex": gender.upper().replace("X", FILLER),
        "expiry": _date(expiry_date),
        "nationality": _spelt(nationality),
        "name": _name(_spelt(primary_identifier), _spelt(secondary_identifier), room["name"]),
    }
    for name in ("number", "birth", "expiry", "optional"):
        fields[name + CHECK] = check_digit(fields[name])
    if len(number) > NUMBER_SIZE and layout is not TD3:
        fields["optional"] = number[NUMBER_SIZE:] + check_digit(number) + FILLER + fields["optional"]
        fields["number"], fields["number_check"] = number[:NUMBER_SIZE], FILLER
    text = ""
    for name in sorted(room, key=lambda name: layout.spans[name]):
        field = check_digit(layout.composite(text)) if name == "composite" else fields.get(name, "")
        if len(field) > room[name]:
            raise InputError("bad-field", f"the zone's field `{name}` has room for {room[name]} characters")
        text += padded(field, room[name])
    zone = Zone(text)
    if zone.expiry_date != expiry_date:
        raise InputError("bad-field", "the expiry date is outside the years that a zone can hold")
    return zone


def _spelt(text: str) -> str:
    """Doc 9303-3, 4.6: an apostrophe is left out, and other punctuation parts two words."""
    words = text.upper().replace("'", "").replace("-", " ").replace(",", " ").replace(".", " ").split()
    if not within("".join(words), ALPHABET):
        raise InputError("bad-field", "a zone holds only the letters A to Z and digits")
    return FILLER.join(words)


def _date(date: Date) -> str:
    return "".join(f"{part % 100:02d}" if part else FILLER * 2 for part in date)


def _name(primary: str, secondary: str, room: int) -> str:
    """A name that is cut keeps a given name's initial, and ends in a letter (Doc 9303-5, 4.2.2.3)."""
    if not within(primary + secondary, LETTERS + FILLER):
        raise InputError("bad-field", "a name in a zone has no digits")
    if not secondary:
        return _cut(primary, room)
    return _cut(_cut(primary, room - 3) + FILLER * 2 + secondary, room)


def _cut(name: str, room: int) -> str:
    if len(name) <= room or name[room - 1] != FILLER:
        return name[:room]
    # The word before gives up a letter to the next one's initial. An initial has none to give.
    return (
        name[: room - 1] + name[room]
        if name[room - 3] == FILLER
        else name[: room - 2] + name[room - 1 : room + 1]
    )
