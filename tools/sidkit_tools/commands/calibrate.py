"""`sidkit calibrate`: where the minutiae matcher's numbers come from."""

from pathlib import Path

import click

from sidkit_core.errors import InputError
from sidkit_core.match.thresholds import ONE_IN
from sidkit_host.files import make_folder, write_file
from sidkit_host.fingerprints import Reading

from .. import options, reading_options


@click.command("calibrate")
@click.argument("folders", nargs=-1, required=True, metavar="[NAME=]FOLDER...")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="FOLDER",
    help="Where fitted.py and calibrated.py go. To use them, that is core/sidkit_core/match.",
)
@click.option(
    "--impostors",
    type=click.IntRange(100),
    metavar="N",
    default=40_000,
    show_default=True,
    help="Impostor pairs in each trial.",
)
@options.cache
@reading_options.reading
def command(
    folders: tuple[str, ...], out: Path, impostors: int, cache: Path | None, reading: Reading
) -> None:
    """Refit the minutiae matcher's weights and thresholds.

    The folders are as for `evaluate`, with our own extractor's first. They need two collections or more:
    each is left out of the fitting in turn, and the thresholds must hold on it.

    \b
    Example:
      sidkit calibrate host=fingers board=fingers vendor --out core/sidkit_core/match
    """
    from ..calibration import fitting
    from ..lab import showing
    from ..lab.sources import named_sources, template_in
    from ..lab.tables import Table, percent

    sources = named_sources(folders, reading)
    shared = set.intersection(*(set(source.files) for source in sources))
    if len({impression.collection for impression in shared}) < 2:
        raise InputError(
            "too-few-collections", "the sources need two subfolders of the same fingers, or more"
        )
    make_folder(out)
    templates = {}
    for source in sources:
        source.narrow(shared)
        source.extract(cache)
        templates[source.name] = {name: template_in(source.records.get(name)) for name in sorted(shared)}
    calibration = fitting.calibrate(templates, impostors)
    for name, text in fitting.as_modules(calibration).items():
        write_file(out / name, text.encode())

    rows = [
        [str(trial)]
        + [
            f"{scores.rate(at, False):.5f} / {percent(scores.rate(at, True))}"
            for at in calibration.thresholds
        ]
        for trial, scores in calibration.left_out.items()
    ]
    headings = [f"{at} for {1 / one_in:g}" for one_in, at in zip(ONE_IN, calibration.thresholds, strict=True)]
    caption = "FMR / FNMR at each threshold, on collections left out of the fitting, in equal shares."
    showing.show(Table("Thresholds", ["reference / probe", *headings], rows, caption))
