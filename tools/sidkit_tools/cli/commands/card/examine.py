"""`sidkit card test`"""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidkit_host.files.disk import check_targets, write_file
from sidkit_host.fingerprints import Reading

from ... import options, output, reading_options
from ...options import EXISTING, PATH
from .options import MINEX, access

if TYPE_CHECKING:
    from .access import Access

_SPECIMENS, _IMPRESSIONS = 50, 3


@click.command("test")
@click.argument("folder", required=False)
@click.option("--pairs", "lists", type=EXISTING, help="As for `sidkit evaluate`.")
@click.option(
    "--sample", type=click.IntRange(1), default=100, show_default=True, metavar="N",
    help="Repeat this many genuine pairs on the card, and as many impostors.",
)  # fmt: skip
@click.option(
    "--library", type=PATH, metavar="FILE", help="The card's matcher for the PC, with MINEX II's interface."
)
@click.option("--card-only", is_flag=True, help="There is no such library, and the matcher is not sidkit's.")
@click.option("--html", type=PATH, metavar="FILE", help="Write a self-contained report with a DET plot.")
@click.option("--log", type=PATH, metavar="FILE", help="Write the time of every command, as CSV.")
@options.reader
@access(MINEX, issuer=True)
@options.cache
@reading_options.reading
@options.json_with(passed=False)
def test(
    folder: str | None,
    lists: Path | None,
    sample: int,
    library: Path | None,
    card_only: bool,
    html: Path | None,
    log: Path | None,
    reader: str | None,
    access: "Access",
    cache: Path | None,
    reading: Reading,
    as_json: bool,
) -> None:
    """Test a card as MINEX II and ISO/IEC 19795-7 do.

    It replaces the card's reference. The exit status is 0 if the card passes, and 1 if it fails.

    Accuracy is measured on the PC, a sample is repeated on the card, and the scores must be the same. FOLDER
    holds fingers as for `sidkit evaluate`. Without it, synthetic ones are used: they say nothing of accuracy.

    \b
    Examples:
      sidkit card test fingers --html card.html
      sidkit card test fingers --library libminex.so --log commands.csv
    """
    from sidkit_host.cards import pcsc

    from ....lab import page, pairs
    from ....lab.card_test import pc, report, stages
    from ....lab.card_test.trial import Stopwatch
    from ....lab.sources import Source
    from ....lab.tables import tables
    from ...tables import show

    if library and card_only:
        raise click.UsageError("give --library or --card-only, not both")
    check_targets([html, log], [path for path in (lists, library) if path])
    if library:
        pc.load(library)
    with access.connect(reader):
        pass  # a missing card or a wrong key should show before minutes of extraction
    with tempfile.TemporaryDirectory() as scratch:
        source = Source.named(folder or f"synthetic={_specimens(Path(scratch))}", reading)
        planned, _ = pairs.plan(source.files, lists)
        source.narrow({member for collection in planned for member in collection.members})
        source.extract(cache)
        with pcsc.connect(reader) as card:
            stopwatch = Stopwatch(card)
            examination = stages.examine(
                access.open(stopwatch), stopwatch, source, planned, sample, library, card_only
            )

    accuracy, fields = report.accuracy(examination, source), report.summary(examination)
    if as_json:
        output.print_json({**fields, "evaluation": accuracy.as_json()})
    else:
        for table in tables(accuracy.as_json()) + report.tables(fields):
            show(table)
        reading_options.warn_all(examination.warnings)
        for line in [finding.message for finding in examination.findings] + [report.verdict(examination)]:
            click.echo(output.printable(line))
    inputs = [path for path in (*source.files.values(), lists, library) if path]
    if html:
        write_file(html, page.render(accuracy).encode(), inputs)
    if log:
        write_file(log, report.log(examination), inputs)
    raise SystemExit(output.YES if fields["passed"] else output.NO)


def _specimens(folder: Path) -> Path:
    from PIL import Image

    from ....simulators.specimen.fingerprints import DPI, fingerprint

    for finger in output.progress(range(_SPECIMENS), "Drawing fingers"):
        for impression in range(_IMPRESSIONS):
            picture = Image.fromarray(fingerprint(finger, impression, 256, 288))
            picture.save(folder / f"{finger}_{impression}.png", dpi=(DPI, DPI))
    return folder
