"""A template made ready for a card, as its BIT asks: prune, quantise, sort (SP 800-76-2, 5.6.1)."""

from .. import tlv
from ..base.reader import Bytes
from ..errors import InputError, UnusableFinger
from ..minutiae import (
    MAX_MINUTIAE,
    MIN_MINUTIAE,
    USUAL_PER_CM,
    Minutia,
    Template,
    from_steps,
    from_units,
    to_steps,
    to_units,
)
from ..records import card_minutiae, zones
from ..records.bit import ZONAL_QUALITY, Bit
from . import extension, window
from .order import arrange
from .prune import MINEX, prune

BIOMETRIC_DATA = 0x7F2E
_STANDARD, _CONSTRUCTED, _PRIMITIVE = 0x81, 0xA1, 0x5F2E
_MINUTIAE, _ZONES = 0x90, 0x94
_ENDLESS = 1 << 29


class Prepared:
    """`data` is the bare minutiae, `count` of them, which were moved by `shift` micrometres to fit."""

    def __init__(self, bit: Bit, data: bytes, shift: tuple[int, int]) -> None:
        self.bit = bit
        self.data = data
        self.shift = shift
        self.count = len(data) // bit.minutia_size

    def wrapped(self, quality: zones.Zones | None = None) -> bytes:
        """Return the biometric data template, with zonal quality if the card takes it (MINEX II table 36)."""
        parts = [tlv.encode(_STANDARD, self.data)]
        if quality and (self.bit.features or 0) & ZONAL_QUALITY:
            parts.append(tlv.encode(_ZONES, zones.encode(quality.moved(*self.shift))))
        return tlv.encode(BIOMETRIC_DATA, *parts)


def prepare(
    template: Template,
    bit: Bit,
    rule: str = MINEX,
    centre: tuple[int, int] | None = None,
    per_cm: int = USUAL_PER_CM,
) -> Prepared:
    """Return at most the BIT's maximum of minutiae, in its format and order. For the rest, see `prune`.

    A print that lies past the format's reach is moved back by whole units. One that is larger than the
    reach keeps its fullest part. Nothing wraps, but along the axis of a card that asks for extension.
    """
    compact = bit.minutia_size == card_minutiae.COMPACT_SIZE
    grid = _Grid(compact, extension.axis(bit.order) if compact else None)
    kept = prune(template.minutiae, bit.maximum, rule, centre, per_cm)
    if len(grid.within_reach(kept)) < len(kept):
        kept = grid.within_reach(
            prune(grid.within_reach(template.minutiae), bit.maximum, rule, centre, per_cm)
        )
    minutiae = [grid.quantise(minutia) for minutia in kept]
    right, down = grid.shift(minutiae, "x"), grid.shift(minutiae, "y")
    minutiae = arrange([m.replace(x=m.x + right, y=m.y + down) for m in minutiae], bit.order, grid.per_cm)
    if compact:
        return Prepared(bit, card_minutiae.encode_compact(extension.wrap(minutiae, bit.order)), (right, down))
    return Prepared(bit, card_minutiae.encode_normal(minutiae), (right, down))


def usable(template: Template, bit: Bit, rule: str = MINEX) -> Prepared:
    """As `prepare`, but raise UnusableFinger if too few minutiae are left to be worth one of the tries."""
    prepared = prepare(template, bit, rule)
    least = max(bit.minimum, min(MIN_MINUTIAE, bit.maximum), 1)
    if prepared.count < least:
        raise UnusableFinger("too-small", f"no usable fingerprint: the card needs {least} minutiae or more")
    return prepared


def restore(data: Bytes, bit: Bit) -> Template:
    """Return what a card with this BIT makes of bare minutiae."""
    if len(data) > MAX_MINUTIAE * bit.minutia_size:
        raise InputError("too-large", f"there are more than {MAX_MINUTIAE} minutiae")
    if bit.minutia_size == card_minutiae.NORMAL_SIZE:
        return Template(card_minutiae.decode_normal(data), bit.position)
    return Template(extension.unwrap(card_minutiae.decode_compact(data), bit.order), bit.position)


def unwrapped(data: Bytes) -> memoryview:
    """Return the bare minutiae of a biometric data object, in any form of ISO/IEC 24787 Annex A."""
    objects = tlv.fields(data)
    if _PRIMITIVE in objects:
        return objects[_PRIMITIVE]
    template = tlv.find(data, BIOMETRIC_DATA)
    if _CONSTRUCTED in tlv.fields(template):
        template = tlv.find(template, _CONSTRUCTED)
    return tlv.find(template, _MINUTIAE if _MINUTIAE in tlv.fields(template) else _STANDARD)


class _Grid:
    """The places and directions that a card format can hold. `extended` names an axis without an end."""

    def __init__(self, compact: bool, extended: str | None) -> None:
        self.per_cm = card_minutiae.COMPACT_PER_CM if compact else card_minutiae.NORMAL_PER_CM
        self.per_turn = 64 if compact else 256
        self.reach = from_units(255 if compact else (1 << 14) - 1, self.per_cm)
        self.extended = extended

    def quantise(self, minutia: Minutia) -> Minutia:
        return minutia.replace(
            x=from_units(to_units(minutia.x, self.per_cm), self.per_cm),
            y=from_units(to_units(minutia.y, self.per_cm), self.per_cm),
            angle=from_steps(to_steps(minutia.angle, self.per_turn), self.per_turn),
        )

    def within_reach(self, minutiae: list[Minutia]) -> list[Minutia]:
        """Return the most that can be sent together. They are judged as rounded, and returned as given."""
        rounded = [self.quantise(minutia) for minutia in minutiae]
        width, height = (_ENDLESS if name == self.extended else self.reach for name in "xy")
        kept = window.fullest(rounded, width, height)
        if self.extended:
            kept = extension.longest_run(kept, self.extended)
        places = {(minutia.x, minutia.y) for minutia in kept}
        return [minutia for minutia, near in zip(minutiae, rounded) if (near.x, near.y) in places]

    def shift(self, minutiae: list[Minutia], name: str) -> int:
        places = [getattr(minutia, name) for minutia in minutiae]
        if name == self.extended and places:
            places = [min(places)]  # only the first needs to be within reach
        return window.shift(places, self.reach)
