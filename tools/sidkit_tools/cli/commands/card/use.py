"""`sidkit card enrol`, `verify` and `unblock`"""

from typing import TYPE_CHECKING

import click

from sidkit_core.errors import Notice
from sidkit_core.minutiae import Template
from sidkit_host import fingerprints
from sidkit_host.files.disk import read_file
from sidkit_host.fingerprints.file_formats import read_fingers

from ... import options, output, reading_options
from .options import ISO_24787, access

if TYPE_CHECKING:
    from .access import Access

_finger = click.argument("argument", metavar="[POSITION=]FINGER")


@click.command()
@_finger
@options.reader
@access(ISO_24787, issuer=True)
@reading_options.reading
def enrol(argument: str, reader: str | None, access: "Access", reading: fingerprints.Reading) -> None:
    """Store a finger on a card, in place of the one that it holds.

    \b
    Example:
      sidkit card enrol right-index=finger.png --signer card.json.pem --issuer-key card.json.issuer
    """
    template = _read_finger(argument, reading)
    with access.connect(reader) as terminal:
        terminal.enrol(template)
    click.echo("Enrolled")


@click.command()
@_finger
@options.reader
@access(ISO_24787)
@reading_options.reading
@options.json_with(finger_matched=False)
def verify(
    argument: str, reader: str | None, access: "Access", reading: fingerprints.Reading, as_json: bool
) -> None:
    """Have a card compare a finger with the one that it holds.

    The exit status is 0 for a match, and 1 for none.

    \b
    Example:
      sidkit card verify finger.png --signer card.json.pem
    """
    template = _read_finger(argument, reading)
    with access.connect(reader) as terminal:
        verdict = terminal.verify(template)
    if as_json:
        output.print_json({"finger_matched": verdict.matched, "tries_left": verdict.tries_left})
    else:
        tries = "" if verdict.tries_left is None else f"; tries left: {verdict.tries_left}"
        click.echo("Match" if verdict.matched else f"No match{tries}")
    raise SystemExit(output.YES if verdict.matched else output.NO)


@click.command()
@options.reader
@access(ISO_24787, issuer=True)
def unblock(reader: str | None, access: "Access") -> None:
    """Give a card its tries back.

    \b
    Example:
      sidkit card unblock --signer card.json.pem --issuer-key card.json.issuer
    """
    with access.connect(reader) as terminal:
        terminal.unblock()
    click.echo("Unblocked")


def _read_finger(argument: str, reading: fingerprints.Reading) -> Template:
    position, path = reading_options.placed(argument)
    with reading_options.reading_from(path) as warnings:
        (recorded, source), *others = read_fingers(
            read_file(path), reading.size, warnings, position, reading.dpi
        )
        if others:
            warnings.append(Notice("several-fingers", "the file holds several fingers; the first is used"))
        return fingerprints.minutiae(source, reading, warnings).replace(position=position or recorded)
