"""Options that mean the same in every command that has them."""

from datetime import UTC, datetime
from pathlib import Path

import click

from sidkit_core.dates import Date
from sidkit_core.match.thresholds import DEFAULT_ONE_IN, ONE_IN


def _as_date(_context: click.Context, _option: click.Parameter, given: datetime | None) -> Date:
    day = given or datetime.now(UTC)
    return day.year, day.month, day.day


def _as_one_in(_context: click.Context, _option: click.Parameter, rate: float) -> int:
    for one_in in ONE_IN:
        if rate == 1 / one_in:
            return one_in
    raise click.BadParameter("use one of " + ", ".join(f"{1 / one_in:g}" for one_in in ONE_IN))


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
today = click.option(
    "--today",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    callback=_as_date,
    help="Judge dates as on this day, not today (UTC).",
)
fmr = click.option(
    "--fmr",
    "one_in",
    type=float,
    metavar="RATE",
    default=1 / DEFAULT_ONE_IN,
    show_default=True,
    callback=_as_one_in,
    help="False match rate of one comparison: 0.01, 0.001 or 0.0001.",
)
extractor = click.option(
    "--extractor",
    type=click.Choice(["host", "board"]),
    default="host",
    show_default=True,
    help="Find minutiae with the neural network, or as the handheld does.",
)
cache = click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where extracted templates are kept.  [default: ~/.cache/sidkit/templates]",
)
