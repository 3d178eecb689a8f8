"""Turns anything that holds minutiae into a record, or into what a card takes."""

from dataclasses import dataclass

from sidkit_core import finger
from sidkit_core.errors import InputError, Notice
from sidkit_core.minutiae import Template, from_units
from sidkit_core.prepare.card import prepare
from sidkit_core.prepare.order import arrange
from sidkit_core.prepare.prune import MINEX, prune
from sidkit_core.records import bit, extended_data, minutiae_record, zones
from sidkit_core.records.card_minutiae import COMPACT_SIZE
from sidkit_core.records.editions import ISO_2005, ISO_2011
from sidkit_core.records.extended_data import CORES_AND_DELTAS, RIDGE_COUNTS, ZONAL_QUALITY
from sidkit_core.records.minutiae_record import Details, MinutiaeRecord
from sidkit_host.documents import payloads
from sidkit_host.records import bare_minutiae, containers, scale
from sidkit_host.records.sniffing import RECORDS, Content, Kind

from . import losses

_BLOCKS = {RIDGE_COUNTS: "ridge counts", CORES_AND_DELTAS: "cores and deltas", ZONAL_QUALITY: "zonal quality"}


@dataclass(frozen=True)
class Request:
    """`limits` holds the most minutiae, their order and, for a card, the format. `centre` is in pixels."""

    limits: bit.Bit
    rule: str = MINEX
    centre: tuple[int, int] | None = None
    wrap: bool = False


def read(content: Content, card_format: str | None, notices: list[Notice]) -> MinutiaeRecord:
    """Read anything that holds minutiae as a record."""
    kind, data, views = content.kind, content.data, []
    if card_format:
        views = [Template(bare_minutiae.card_minutiae(bare_minutiae.bare(data), card_format))]
    elif kind is Kind.CARD_MINUTIAE:
        views = [Template(bare_minutiae.only_reading(data))]
    elif kind in RECORDS:
        if (inner := containers.unwrap(data)).startswith(minutiae_record.MAGIC):
            return scale.decode(inner, None, notices)
        views = [view for view in containers.read_fingers(data) if isinstance(view, Template)]
        losses.note_other_records("minutiae of single fingers", notices)
    elif kind is Kind.PAYLOAD:
        views = [view for view in payloads.read_payload(data).fingers if isinstance(view, Template)]
        notices.append(Notice("lost-holder", "the holder's details are left out"))
    elif kind is Kind.PICTURE:
        raise InputError("unknown-format", "this is a picture; `sidkit extract` finds the minutiae in it")
    elif kind in (Kind.UNKNOWN, Kind.TLV):
        raise InputError(
            "unknown-format", "no minutiae were recognised here; --from names bare card minutiae"
        )
    else:
        raise content.refusal("unknown-format", "something with minutiae")
    if not views:
        raise InputError("no-minutiae", "this holds no minutiae; `sidkit extract` finds them in an image")
    return containers.framed(views)


def only(record: MinutiaeRecord, indices: list[int], position: int | None) -> MinutiaeRecord:
    """Return some of the views, as those of the finger at `position` if that is given."""
    views = [record.views[index] for index in indices]
    views = [view.replace(position=position or view.position) for view in views]
    details = [record.details[index] for index in indices] if record.details else []
    return record.replace(views=views, details=details)


def to_record(record: MinutiaeRecord, edition: str, request: Request, notices: list[Notice]) -> bytes:
    views, details = [], []
    for view, source in zip(record.views, _details(record), strict=True):
        per_cm = source.fields.get("x_resolution") or record.x_resolution
        kept = prune(view.minutiae, request.limits.maximum, request.rule, _centre(request, per_cm), per_cm)
        kept = arrange(kept, request.limits.order, per_cm)
        views.append(view.replace(minutiae=kept))
        details.append(source if kept == view.minutiae else _without_references(source))
    data = minutiae_record.encode(record.replace(views=views, details=details), edition)
    result = minutiae_record.decode(data)
    losses.note_count(
        sum(len(v.minutiae) for v in record.views), sum(len(v.minutiae) for v in views), notices
    )
    losses.note_rounding(views, result.views, notices)
    lost = []
    for old, new, view in zip(_details(record), result.details, record.views, strict=True):
        described = {"position": view.position, "impression": view.impression, "quality": view.quality}
        lost += losses.lost_fields(described | old.fields, new.fields) + _lost_blocks(old, new)
    losses.note_lost(lost, notices)
    return data


def to_card(record: MinutiaeRecord, request: Request, notices: list[Notice]) -> bytes:
    if not record.views:
        raise InputError("no-minutiae", "the record holds no finger")
    view, details, limits = record.views[0], _details(record)[0], request.limits
    if len(record.views) > 1:
        taken = f"of {len(record.views)} views only the first, {finger.name(view.position)}, is written"
        notices.append(Notice("lost-views", taken + "; choose with --finger or --view"))
    per_cm = details.fields.get("x_resolution") or record.x_resolution
    prepared = prepare(view, limits, request.rule, _centre(request, per_cm), per_cm)
    losses.note_count(len(view.minutiae), prepared.count, notices)
    if prepared.count < min(limits.maximum, len(view.minutiae)):
        notices.append(
            Notice("out-of-reach", "the print is larger than the format's reach, so it was cropped")
        )
    if prepared.count < limits.minimum:
        notices.append(Notice("too-few", f"the card wants at least {limits.minimum} minutiae"))
    if any(prepared.shift):
        right, down = (-shift / 1000 for shift in prepared.shift)
        notices.append(Notice("moved", f"to fit, the print was moved {right:g} mm left and {down:g} mm up"))
    steps = "0.1 mm and 5.6" if limits.minutia_size == COMPACT_SIZE else "0.01 mm and 1.4"
    notices.append(Notice("rounded", f"minutiae are rounded to steps of {steps} degrees"))
    grid = (
        _zones(details, record.edition)
        if request.wrap and (limits.features or 0) & bit.ZONAL_QUALITY
        else None
    )
    lost = ["the headers"] if record.details or view.position else []
    lost += ["minutia quality"] if any(minutia.quality for minutia in view.minutiae) else []
    lost += [_block_name(kind) for kind, _ in _blocks(details) if not (grid and kind == ZONAL_QUALITY)]
    losses.note_lost(lost, notices)
    return prepared.wrapped(grid) if request.wrap else prepared.data


def _details(record: MinutiaeRecord) -> list[Details]:
    return record.details or [Details({}) for _ in record.views]


def _centre(request: Request, per_cm: int) -> tuple[int, int] | None:
    return request.centre and (from_units(request.centre[0], per_cm), from_units(request.centre[1], per_cm))


def _blocks(details: Details) -> list[tuple[int, bytes]]:
    return extended_data.split(details.extended)[0]


def _block_name(kind: int) -> str:
    return _BLOCKS.get(kind, "vendors' data")


def _without_references(details: Details) -> Details:
    """Ridge counts name minutiae by their number, and a vendor's block may, so neither outlives a change."""
    kept = [block for block in _blocks(details) if block[0] in (CORES_AND_DELTAS, ZONAL_QUALITY)]
    return details.replace(extended=extended_data.join(kept))


def _zones(details: Details, edition: str) -> zones.Zones | None:
    for kind, content in _blocks(details):
        if kind == ZONAL_QUALITY and edition in (ISO_2005, ISO_2011):
            return extended_data.decode_zones(content, details.fields, edition)
    return None


def _lost_blocks(old: Details, new: Details) -> list[str]:
    kept = dict(_blocks(new))
    lost = []
    for kind, content in _blocks(old):
        if kind not in kept:
            lost.append(_block_name(kind))
        elif kind == CORES_AND_DELTAS and len(kept[kind]) < len(content):
            lost.append("the angles of cores or deltas")
    return lost
