"""`sidkit issue`: a document's bar code, from files, from a sensor, or for a whole table of people."""

from pathlib import Path

import click

from sidkit_core import finger
from sidkit_core.base.dates import Date
from sidkit_core.enrolment import IMPRESSIONS, MIN_QUALITY, Enrolment
from sidkit_core.records import sid
from sidkit_host.barcode.printing import DEFAULT_DPI
from sidkit_host.devices import SENSOR_HELP, open_scanner
from sidkit_host.files.disk import check_targets, read_file, write_file
from sidkit_host.fingerprints import Reading
from sidkit_host.holders import MAX_HOLDER_BYTES, Leave, read_holder
from sidkit_host.holders.written_dates import ORDERS

from ....issuer.desk import KINDS, PROFILES, Desk, kind_of
from ....reporting import coded
from ... import describe, options, output, reading_options
from ...reading_options import placed, reading_from, warn_all
from . import guided
from .batch import issue_batch


@click.command("issue")
@click.argument("source", metavar="HOLDER")
@click.option(
    "--finger",
    "fingers",
    multiple=True,
    metavar="POSITION=FILE",
    help="An image or a record. Give two positions; repeat one for several impressions.",
)
@click.option(
    "--not-enrolled", multiple=True, metavar="POSITION", help="A finger that could not be enrolled."
)
@click.option(
    "--out",
    "targets",
    required=True,
    multiple=True,
    type=Path,
    metavar="FILE",
    help="The payload (.bin) or symbol (.png, .svg, .pdf); may be repeated. With --batch, a folder.",
)
@click.option(
    "--profile",
    type=click.Choice(list(PROFILES)),
    default="minutiae",
    show_default=True,
    help="SID-0002 or SID-0001.",
)
@click.option("--sensor", metavar="PORT", help="Guide an officer through enrolment. " + SENSOR_HELP)
@click.option(
    "--scanner", metavar="PORT", help="With --sensor: read the printed document back on this scanner."
)
@reading_options.timeout
@click.option(
    "--batch", is_flag=True, help="HOLDER is a CSV file or a spreadsheet, with a row for each person."
)
@click.option("--format", "kind", type=click.Choice(KINDS), help="What --batch writes.  [default: pdf]")
@click.option(
    "--min-quality",
    type=click.IntRange(0, 100),
    metavar="N",
    default=MIN_QUALITY,
    show_default=True,
    help="Below this a sensor's finger is retaken, and a file's is warned of.",
)
@click.option(
    "--impressions",
    type=click.IntRange(1, 8),
    metavar="N",
    default=IMPRESSIONS,
    show_default=True,
    help="With --sensor: how many of each finger are combined.",
)
@click.option("--transliterate", is_flag=True, help="Respell letters that ISO 8859-15 lacks, as ICAO does.")
@click.option("--truncate", is_flag=True, help="Cut a name or place to its 20 characters.")
@click.option("--date-order", type=click.Choice(ORDERS), help="How to read a date such as 03/04/1990.")
@click.option("--encoding", metavar="NAME", help="HOLDER's code page, if it is not Unicode: cp1250, say.")
@click.option(
    "--print-dpi",
    type=int,
    metavar="N",
    default=DEFAULT_DPI,
    show_default=True,
    help="The resolution of a PNG.",
)
@reading_options.reading
@options.today
@options.as_json
def command(
    source: str,
    fingers: tuple[str, ...],
    not_enrolled: tuple[str, ...],
    targets: tuple[Path, ...],
    profile: str,
    sensor: str | None,
    scanner: str | None,
    timeout: float,
    batch: bool,
    kind: str | None,
    min_quality: int,
    impressions: int,
    transliterate: bool,
    truncate: bool,
    date_order: str | None,
    encoding: str | None,
    print_dpi: int,
    reading: Reading,
    today: Date,
    as_json: bool,
) -> None:
    """Make a document's bar code.

    HOLDER is a JSON or TOML file of the holder's details; `sidkit demo --out FOLDER` writes one to copy.

    \b
    Examples:
      sidkit issue holder.json --finger right-index=r.png --finger left-index=l.png --out sid.pdf
      sidkit issue holder.json --sensor /dev/ttyUSB0 --out sid.pdf
      sidkit issue crew.xlsx --batch --out documents
    """
    if bool(fingers or not_enrolled) + bool(sensor) + batch != 1:
        raise click.UsageError("give the fingers in one way: --finger, --sensor or --batch")
    if (scanner and not sensor) or (kind and not batch) or (batch and len(targets) > 1):
        raise click.UsageError("--scanner goes with --sensor; --format and a single --out go with --batch")
    leave = Leave(transliterate, truncate, date_order, encoding)
    desk = Desk(PROFILES[profile], reading, leave, min_quality, print_dpi, today)
    if batch:
        all_written = issue_batch(source, targets[0], kind or "pdf", desk, as_json)
        raise SystemExit(output.YES if all_written else output.BAD_INPUT)

    files = [placed(given) for given in fingers]
    if not all(position for position, _ in files):
        raise click.UsageError("each --finger needs its position, as in right-index=FILE")
    warnings = desk.print_warnings([kind_of(target) for target in targets])
    inputs = [source, *(path for _, path in files)]
    check_targets(targets, inputs)
    with reading_from(source) as notices:
        holder = read_holder(read_file(source, MAX_HOLDER_BYTES), leave, notices)
    enrolment = Enrolment(holder, desk.blank, min_quality, impressions)
    if sensor:
        if scanner:
            open_scanner(scanner)  # a mistyped one is refused now, and not after the fingers are taken
        guided.take_fingers(enrolment, sensor, desk, timeout)
        payload = guided.review(enrolment, desk)
    else:
        payload = sid.encode(holder, desk.fingers(files, list(map(finger.parse, not_enrolled)), warnings))
    document = sid.decode(payload)
    warnings += desk.date_warnings(document.holder)
    contents = [desk.rendered(payload, kind_of(target)) for target in targets]
    for target, content in zip(targets, contents, strict=True):
        write_file(target, content, inputs)
    warn_all(warnings)
    if scanner:
        guided.check_print(enrolment, scanner, timeout)

    if as_json:
        fields = describe.document_fields(document, document.status(today))
        told = [coded(notice) for notice in notices + warnings]
        output.print_json({"files": list(map(str, targets)), **fields, "warnings": told})
    else:
        written = [("Written to", str(target)) for target in targets]
        describe.show_rows(describe.holder_rows(document.holder) + describe.finger_rows(document) + written)
