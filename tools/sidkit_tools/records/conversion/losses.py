"""What a conversion lost, found by comparing what went in with what is read back."""

import math

from sidkit_core.errors import Notice
from sidkit_core.minutiae import TURN, Template
from sidkit_core.records.layout import UNKNOWN_TIME, Fields

# Endings of the fields that describe the bytes and not the finger.
_STRUCTURAL = (
    "length", "count", "reserved", "certified", "minutia_size", "view_number", "resolution",
    "width", "height", "compression",
)  # fmt: skip


def lost_fields(old: Fields, new: Fields) -> list[str]:
    return [
        name.split()[0].replace("_", " ")
        for name, value in old.items()
        if value not in (0, UNKNOWN_TIME, new.get(name)) and not name.endswith(_STRUCTURAL)
    ]


def note_lost(lost: list[str], notices: list[Notice]) -> None:
    if lost:
        notices.append(Notice("lost-fields", "left out: " + ", ".join(dict.fromkeys(lost))))


def note_other_records(kept: str, notices: list[Notice]) -> None:
    notices.append(Notice("lost-records", f"of the ANSI/NIST-ITL transaction only the {kept} are taken"))


def note_count(before: int, after: int, notices: list[Notice]) -> None:
    if after < before:
        notices.append(Notice("lost-minutiae", f"{before - after} of {before} minutiae are left out"))


def note_rounding(before: list[Template], after: list[Template], notices: list[Notice]) -> None:
    old, new = ([minutia for view in views for minutia in view.minutiae] for views in (before, after))
    pairs = list(zip(old, new, strict=True))
    moved = max((math.hypot(a.x - b.x, a.y - b.y) for a, b in pairs), default=0) / 1000
    turned = max((min((a.angle - b.angle) % TURN, (b.angle - a.angle) % TURN) for a, b in pairs), default=0)
    changes = [f"moves minutiae by up to {moved:.3f} mm"] if moved else []
    changes += [f"turns minutiae by up to {turned * 360 / TURN:.2f} degrees"] if turned else []
    if changes:
        notices.append(Notice("rounded", "rounding " + " and ".join(changes)))
