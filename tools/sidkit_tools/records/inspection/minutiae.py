"""Inspects a minutiae record, and lists the minutiae of any format."""

from dataclasses import replace

from sidkit_core.errors import InputError
from sidkit_core.minutiae import to_units
from sidkit_core.records import editions, extended_data, minutiae_record
from sidkit_core.records.editions import INCITS_2004, ISO_2005, ISO_2011
from sidkit_core.records.extended_data import CORES_AND_DELTAS, RIDGE_COUNTS, ZONAL_QUALITY, Singularity
from sidkit_core.records.layout import Fields, counted

from . import meanings, rules
from .report import ERROR, WARNING, Report, Row, View, rows_of
from .standards import clause

_BLOCKS = {RIDGE_COUNTS: "ridge_counts", CORES_AND_DELTAS: "cores_and_deltas", ZONAL_QUALITY: "zonal_quality"}


def inspect(report: Report, data: bytes, base: int = 0) -> None:
    record, reader = minutiae_record.examine(data)
    report.edition, report.complete = reader.edition, record is not None
    report.problems([*reader.faults, *reader.warnings])
    if record:
        report.views = [View(view.position, view.minutiae) for view in record.views]
    rows: list[Row] = []
    fields: Fields = {}  # each as it was last seen, so a view's own follow the header's
    seen: list[int] = []
    for row, (*_, value) in zip(rows_of(reader, base), reader.trail, strict=True):
        if isinstance(value, int):
            fields[row.name] = value
            rows.append(row)
        elif row.name == "minutiae":
            rows += _minutiae(report, row, bytes(value), fields)
            _check_number(report, row.part, fields, seen)
        elif row.name == "extended_data":
            view = report.views[len(seen) - 1] if record else View()
            rows += _blocks(report, row, bytes(value), fields, view)
        else:
            rows.append(row)
    report.rows += rows
    rules.check(report, rows, report.edition)
    check_unique(report)


def minutia_rows(part: str, offset: int, data: bytes, size: int, steps: int) -> list[Row]:
    """List minutiae of 3, 5 or 6 bytes in the units that they are stored in."""
    rows = []
    for number, (kind, x, y, angle, quality) in enumerate(_stored(data, size), 1):
        at = (number - 1) * size
        meaning = f"x {x}, y {y}, angle {angle} ({angle * 360 / steps:.1f} deg), {meanings.KINDS[kind]}"
        meaning += f", quality {quality}" if size == 6 else ""
        rows.append(
            Row(part, f"minutia {number}", offset + at, size, data[at : at + size].hex().upper(), meaning)
        )
    return rows


def check_unique(report: Report) -> None:
    for number, view in enumerate(report.views if report.profile == "minex" else [], 1):
        minutiae = view.minutiae or []
        if len({(minutia.x, minutia.y, minutia.angle) for minutia in minutiae}) < len(minutiae):
            report.find(
                ERROR, "repeated-minutia", "MINEX II 6.5", f"view {number}: two minutiae are the same"
            )


def _stored(data: bytes, size: int) -> list[tuple[int, int, int, int, int]]:
    """Return type, x, y, angle and quality, whatever their values."""
    items = (data[at : at + size] for at in range(0, len(data) - size + 1, size))
    if size == 3:
        return [(last >> 6, x, y, last & 63, 0) for x, y, last in items]
    return [
        (m[0] >> 6, int.from_bytes(m[:2]) & 0x3FFF, int.from_bytes(m[2:4]) & 0x3FFF, m[4], sum(m[5:]))
        for m in items
    ]


def _minutiae(report: Report, row: Row, data: bytes, fields: Fields) -> list[Row]:
    size, steps = fields.get("minutia_size", 6), editions.angle_steps(report.edition)
    stored = _stored(data, size)
    rows = minutia_rows(row.part, row.offset, data, size, steps)
    special = () if report.edition in (ISO_2005, INCITS_2004) else (254, 255)
    faults = (
        (
            "place",
            "outside the image",
            [x >= fields["width"] or y >= fields["height"] for _, x, y, _, _ in stored],
        ),
        ("angle", "at a whole turn, which is written as 0", [m[3] == steps for m in stored]),
        ("minutia_quality", "of a quality above 100", [m[4] > 100 and m[4] not in special for m in stored]),
    )
    for subject, what, flags in faults:
        if any(flags):
            message = f"{row.part}: {sum(flags)} of {len(flags)} minutiae are {what}"
            where = clause(report.edition, subject)
            report.find(WARNING, "odd-minutia", where, message, rows[flags.index(True)].offset)
    return rows


def _check_number(report: Report, part: str, fields: Fields, seen: list[int]) -> None:
    due = seen.count(fields["position"])
    seen.append(fields["position"])
    if fields["view_number"] != due:
        message = f"{part}: view number is {fields['view_number']}, but each finger's views count from 0"
        report.find(WARNING, "view-number", clause(report.edition, "view_number"), message)


def _blocks(report: Report, row: Row, data: bytes, fields: Fields, view: View) -> list[Row]:
    blocks, adds_up = extended_data.split(data)
    counted(len(blocks))
    if not adds_up:
        message = f"{row.part}: the lengths of the extended data's blocks do not add up"
        report.find(WARNING, "bad-block", clause(report.edition, "block"), message, row.offset)
    rows, offset = [], row.offset
    for kind, content in blocks:
        name = _BLOCKS.get(kind, "vendor_data" if kind >> 8 and kind & 255 else "reserved_data")
        rows.append(Row(row.part, "block", offset, 4, kind, f"0x{kind:04X}: {name.replace('_', ' ')}"))
        inner = Row(row.part, name, offset + 4, len(content), *meanings.shown_bytes(content))
        try:
            rows.append(replace(inner, meaning=_block(report, kind, content, fields, view) or inner.meaning))
        except InputError as error:
            rows.append(inner)
            message = f"{row.part}: {error.message}"
            report.find(WARNING, "bad-block", clause(report.edition, name), message, offset)
        offset += 4 + len(content)
    return rows


def _block(report: Report, kind: int, content: bytes, fields: Fields, view: View) -> str:
    if kind == RIDGE_COUNTS:
        if len(content) % 3 != 1 or content[0] > 2:
            raise InputError("bad-block", "the ridge counts are not a method and whole triples")
        if any(fields["minutia_count"] < index < 255 for index in content[1::3] + content[2::3]):
            raise InputError("bad-block", "a ridge count names a minutia that is not there")
        return f"{len(content) // 3} counts, " + ("in no order", "by quadrant", "by octant")[content[0]]
    if kind == CORES_AND_DELTAS:
        cores, deltas = extended_data.decode_singularities(content, fields, report.edition)
        view.singularities += cores + deltas
        return "; ".join(
            _pixels(name, points, fields) for name, points in (("cores", cores), ("deltas", deltas))
        )
    if kind == ZONAL_QUALITY and report.edition in (ISO_2005, ISO_2011):
        grid = extended_data.decode_zones(content, fields, report.edition)
        return f"{grid.columns} x {grid.rows} cells of {grid.depth} bits"
    return ""


def _pixels(name: str, points: list[Singularity], fields: Fields) -> str:
    places = (
        f"({to_units(p.x, fields['x_resolution'])}, {to_units(p.y, fields['y_resolution'])})" for p in points
    )
    return f"{name} {' '.join(places) or 'none'}"
