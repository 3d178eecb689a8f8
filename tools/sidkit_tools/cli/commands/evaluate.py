"""`sidkit evaluate`: the test laboratory."""

import re
from pathlib import Path

import click

from sidkit_core.errors import InputError
from sidkit_host.files.disk import check_targets, write_file
from sidkit_host.fingerprints import Reading
from sidkit_host.fingerprints.storage import ENCODINGS, PATTERN, SID

from .. import options, output, reading_options
from ..options import EXISTING, FILE

_RATE = click.FloatRange(1e-9, 1, max_open=True)


def _window(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    sides = re.fullmatch(r"\s*(\d{2,4})\s*[x\u00d7]\s*(\d{2,4})\s*", text, re.IGNORECASE)
    if not sides or not all(64 <= int(side) <= 2000 for side in sides.groups()):
        raise click.BadParameter("give a width and a height of 64 to 2000 pixels, as in 256x288")
    return int(sides[1]), int(sides[2])


@click.command("evaluate")
@click.argument("folders", nargs=-1, required=True, metavar="[NAME=]FOLDER...")
@click.option(
    "--pairs",
    "lists",
    type=EXISTING,
    help="A CSV list of pairs, or a folder with one for each collection.  [default: all pairs]",
)
@click.option(
    "--as",
    "encodings",
    type=click.Choice([*ENCODINGS, PATTERN]),
    multiple=True,
    default=[SID],
    show_default=True,
    help="The encoding that the fingers go through. May be repeated.",
)
@click.option(
    "--window",
    callback=_window,
    metavar="WxH",
    help="Cut each probe to a sensor's window, in pixels at 500 dpi, and to 16 shades.",
)
@click.option(
    "--probes",
    "others",
    multiple=True,
    metavar="[NAME=]FOLDER",
    help="Take the probes from here, as from another sensor. May be repeated.",
)
@click.option(
    "--fmr", "fmrs", type=_RATE, multiple=True, metavar="RATE", help="Quote at this rate. May be repeated."
)
@click.option(
    "--max",
    "limits",
    type=click.IntRange(1, 255),
    multiple=True,
    metavar="N",
    help="Also prune to N. May be repeated.",
)
@click.option(
    "--visits",
    type=click.IntRange(0),
    metavar="N",
    default=3200,
    show_default=True,
    help="Strangers' transactions with two fingers; 0 leaves out transactions and fusion.",
)
@click.option(
    "--group-fnmr",
    type=_RATE,
    metavar="RATE",
    default=0.01,
    show_default=True,
    help="The most that an interoperable group may have.",
)
@click.option("--html", type=FILE, help="Write a self-contained report with DET plots.")
@click.option("--plot", type=FILE, help="Write the first DET plot alone, as SVG.")
@options.cache
@reading_options.reading
@options.as_json
def command(
    folders: tuple[str, ...],
    lists: Path | None,
    encodings: tuple[str, ...],
    window: tuple[int, int] | None,
    others: tuple[str, ...],
    fmrs: tuple[float, ...],
    limits: tuple[int, ...],
    visits: int,
    group_fnmr: float,
    html: Path | None,
    plot: Path | None,
    cache: Path | None,
    reading: Reading,
    as_json: bool,
) -> None:
    """Measure error rates and timings, as NIST's tests do.

    Each FOLDER is a source of images or templates named <finger>_<impression>. Its subfolders are
    collections: compared within themselves, and pooled under one threshold. Several sources give an
    interoperability matrix. The names host and board choose that extractor for a folder of images.

    \b
    Examples:
      sidkit evaluate fingers --html report.html
      sidkit evaluate host=fingers board=fingers vendor --pairs lists --as sid --as card --max 30
      sidkit evaluate vendor --probes board=fingers --window 256x288
    """
    from ...lab import conditions, det, page, pairs
    from ...lab.evaluation import evaluate
    from ...lab.report import FMRS, PEER, Report, Result
    from ...lab.sources import named_sources
    from ...lab.tables import tables
    from ...lab.windows import Window
    from ..tables import show

    check_targets([html, plot], [lists] if lists else [])
    references = named_sources(folders, reading)
    probes = named_sources(others, reading) or references
    stored, live = ({name for source in side for name in source.files} for side in (references, probes))
    if not stored & live:
        raise InputError("no-pairs", "no probe has the same subfolder and name as a reference")
    if window:
        probes = [source.through(Window(*window)) for source in probes if source.has_images]
        if not probes:
            raise InputError("needs-image", "--window cuts images, and these probes are all templates")
    sources = references if probes is references else references + probes
    planned, peers = pairs.plan(stored & live, lists)
    wanted = {member for collection in planned for member in collection.members}
    for source in sources:
        source.narrow(wanted)
        if set(encodings) != {PATTERN}:
            source.extract(cache)
    results = [
        result
        for encoding in dict.fromkeys(encodings)
        for result in evaluate(references, probes, conditions.named(encoding), planned, limits, visits)
    ]
    results += [Result(PEER, tally, name) for name, tally in peers.items()]
    report = Report(results, sources, fmrs or FMRS, group_fnmr)

    if as_json:
        output.print_json(report.as_json())
    else:
        for table in tables(report.as_json()):
            show(table)
    inputs = [path for source in sources for path in source.files.values()] + [lists] * bool(lists)
    if html:
        write_file(html, page.render(report).encode(), filter(None, inputs))
    if plot:
        write_file(plot, det.plot(page.headline(report)).encode(), filter(None, inputs))
