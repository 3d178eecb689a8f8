"""`sidkit convert`: minutiae or finger images, from one format to another."""

from pathlib import Path
from typing import Any

import click

from sidkit_core import finger
from sidkit_core.errors import InputError, Notice
from sidkit_core.minutiae import MAX_MINUTIAE
from sidkit_core.prepare import order, prune
from sidkit_core.records import bit, editions
from sidkit_core.records.image_record import FINGER_2005, INCITS_381
from sidkit_core.records.layout import MAX_RECORD_BYTES
from sidkit_host.files.disk import read_file, write_file
from sidkit_host.files.hex_base64 import unspelled
from sidkit_host.records.bare_minutiae import CARD_FORMATS
from sidkit_host.records.sniffing import Content, Kind, identify
from sidkit_host.records.spans import MAX_TLV_BYTES

from ...reporting import coded
from .. import options, output

_IMAGE_FORMATS = (INCITS_381, FINGER_2005, "picture")


@click.command("convert")
@click.argument("source", metavar="FILE")
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice([*editions.WRITTEN, *CARD_FORMATS, *_IMAGE_FORMATS]),
    metavar="FORMAT",
    help="Minutiae: iso2005, iso2011, incits378, or bare for a card, normal, compact. "
    "Finger images: incits381, finger2005. The image of any record: picture.",
)
@click.option("--out", required=True, metavar="FILE", help="The file to write.")
@click.option(
    "--from", "card_format", type=click.Choice(list(CARD_FORMATS)), help="FILE is bare card minutiae."
)
@click.option(
    "--finger", "position", metavar="POSITION", help="Take only this finger, or name an unknown one."
)
@click.option("--view", type=click.IntRange(1), metavar="N", help="Take only the Nth view.")
@click.option(
    "--max", "maximum", type=click.IntRange(0, MAX_MINUTIAE), metavar="N", help="Keep at most N minutiae."
)
@click.option("--prune", "rule", type=click.Choice(prune.RULES), help="Which to drop.  [default: minex]")
@click.option(
    "--centre", type=(int, int), metavar="X Y", help="Prune about this pixel, not the centre of mass."
)
@click.option("--order", "order_name", type=click.Choice(order.NAMES), help="Sort them.  [default: none]")
@click.option("--descending", is_flag=True, help="Sort from the greatest.")
@click.option("--extension", is_flag=True, help="Coordinate extension, for compact with --order xy or yx.")
@click.option("--bit", "bit_file", metavar="FILE", help="Take the limits and the order from a card's BIT.")
@click.option("--wrap", is_flag=True, help="Put card minutiae in a 7F2E object, with any zonal quality.")
@options.as_json
def command(
    source: str,
    target: str,
    out: str,
    card_format: str | None,
    position: str | None,
    view: int | None,
    as_json: bool,
    **shaping: Any,
) -> None:
    """Convert a record, and say what the conversion loses.

    FILE is anything with minutiae or images that `sidkit inspect` reads, as binary, hex or base64.

    \b
    Examples:
      sidkit convert finger.fmr --to incits378 --out finger.378
      sidkit convert finger.fmr --to compact --max 60 --order xy --out finger.min
      sidkit convert face.bin --to picture --out face.jp2
    """
    content = identify(read_file(source, MAX_RECORD_BYTES))
    notices: list[Notice] = []
    if content.kind is Kind.CBEFF:
        notices.append(Notice("lost-cbeff", "the CBEFF header and its signature are left out"))
    choice = finger.parse(position) if position else None, view
    if target not in _IMAGE_FORMATS:
        result = _minutiae(content, target, card_format, choice, notices, **shaping)
    elif card_format or any(value is not None and value is not False for value in shaping.values()):
        raise click.UsageError(f"--to {target} takes no option about minutiae")
    else:
        result = _images(content, target, out, choice, notices)
    write_file(out, result, inputs=[source, shaping["bit_file"] or source])
    if as_json:
        warnings = [coded(notice) for notice in notices]
        output.print_json({"source": source, "out": out, "format": target, "warnings": warnings})
        return
    for notice in notices:
        output.warn(notice)
    click.echo(
        output.printable(f"{out}: {target}, {len(result)} bytes") + ("" if notices else "; nothing is lost")
    )


def _minutiae(
    content: Content,
    target: str,
    card_format: str | None,
    choice: tuple[int | None, int | None],
    notices: list[Notice],
    *,
    rule: str | None,
    centre: tuple[int, int] | None,
    wrap: bool,
    **limiting: Any,
) -> bytes:
    from ...records.conversion import minutiae

    if (wrap and target not in CARD_FORMATS) or (limiting["extension"] and target != "compact"):
        raise click.UsageError("--wrap is for normal and compact, and --extension for compact alone")
    record = minutiae.read(content, card_format, notices)
    indices = _chosen([view.position for view in record.views], *choice)
    record = minutiae.only(record, indices, choice[0])
    limits = _limits(target, record.views[0].position if record.views else 0, **limiting)
    request = minutiae.Request(limits, rule or prune.MINEX, centre, wrap)
    if target in CARD_FORMATS:
        return minutiae.to_card(record, request, notices)
    return minutiae.to_record(record, target, request, notices)


def _limits(
    target: str,
    position: int,
    maximum: int | None,
    order_name: str | None,
    descending: bool,
    extension: bool,
    bit_file: str | None,
) -> bit.Bit:
    if bit_file is None:
        sorting = order.parse(order_name or "none", descending, extension)
        most = MAX_MINUTIAE if maximum is None else maximum
        return bit.Bit(0, most, sorting, format_type=CARD_FORMATS.get(target, 0), features=bit.ZONAL_QUALITY)
    if maximum is not None or order_name or descending or extension or target not in CARD_FORMATS:
        raise click.UsageError("--bit is for normal and compact, in place of --max and --order")
    bits = bit.decode(unspelled(read_file(bit_file, MAX_TLV_BYTES)))
    if not bits:
        raise InputError("bad-bit", "the BIT group is empty")
    chosen = next((other for other in bits if other.position == position), bits[0])
    if chosen.minutia_size != bit.Bit(format_type=CARD_FORMATS[target]).minutia_size:
        raise InputError("other-format", f"the BIT does not ask for {target} minutiae; change --to")
    return chosen


def _images(
    content: Content, target: str, out: str, choice: tuple[int | None, int | None], notices: list[Notice]
) -> bytes:
    from sidkit_host.records.images import picture_file

    from ...records.conversion import images

    stored = images.read(content, notices)
    stored = [
        stored[index] for index in _chosen([image.fields.get("position", 0) for image in stored], *choice)
    ]
    if target != "picture":
        return images.to_record(stored, target, choice[0], notices)
    if len(stored) > 1:
        notices.append(
            Notice("lost-views", f"only the first of {len(stored)} images is written; choose with --view")
        )
    notices.append(Notice("lost-fields", "left out: the headers"))
    return picture_file(stored[0], Path(out).suffix)


def _chosen(positions: list[int], position: int | None, view: int | None) -> list[int]:
    """Return the views asked for. One of an unknown finger stands in for a finger that is not there."""
    indices = [index for index in range(len(positions)) if view in (None, index + 1)]
    if view and not indices:
        raise InputError("no-such-view", f"there is no view {view}; the file has {len(positions)}")
    if position is None:
        return indices
    for wanted in (position, finger.UNKNOWN):
        if found := [index for index in indices if positions[index] == wanted]:
            return found
    raise InputError("other-finger", f"the file holds no {finger.name(position)}")
