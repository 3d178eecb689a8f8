"""`sidkit read`: what a bar code holds."""

from typing import TYPE_CHECKING

import click

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_host.devices import SCANNER_HELP
from sidkit_host.documents import read_with_wear
from sidkit_host.files.disk import read_file
from sidkit_host.status_lists import StatusLists

from ...reporting import about, coded
from .. import describe, options, output, reading_options, status_options
from ..reading_options import warn_all
from ..waiting import scanned

if TYPE_CHECKING:
    from sidkit_host.barcode.symbol import Condition


@click.command("read")
@click.argument("sources", nargs=-1, metavar="SOURCE...")
@click.option("--scanner", metavar="PORT", help=SCANNER_HELP)
@reading_options.timeout
@reading_options.decoder
@click.option("--wear", is_flag=True, help="Also measure the printed symbol's geometry and wear.")
@status_options.status_lists
@options.today
@options.as_json
def command(
    sources: tuple[str, ...],
    scanner: str | None,
    timeout: float,
    decoder: str,
    wear: bool,
    status_lists: StatusLists,
    today: Date,
    as_json: bool,
) -> None:
    """Show what a document's bar code holds.

    A SOURCE is a picture, a PDF, a payload (binary, hex, base64 or a scanner's capture), or - for standard
    input. The exit status is 0 if all were read, in force or not, and 2 if any was not.

    \b
    Examples:
      sidkit read card.jpg
      sidkit read --json --scanner /dev/ttyACM0
    """
    if bool(sources) == bool(scanner):
        raise click.UsageError("give either a picture or payload, or --scanner")
    status = output.YES
    for number, source in enumerate(sources or [str(scanner)]):
        try:
            if scanner:
                document, condition = scanned(scanner, timeout), None
            else:
                document, condition = read_with_wear(read_file(source), decoder, wear)
            standing = status_lists.look_up(document, today)
        except InputError as error:
            status = output.BAD_INPUT
            output.fail(about(source, error))
            if as_json:
                output.print_json({"source": source, "error": coded(error)})
            continue
        warnings = [*document.warnings, *describe.finger_warnings(document), *standing.notices]
        warnings += condition.warnings if condition else []
        if as_json:
            fields = {"source": source, **describe.document_fields(document, standing.status)}
            fields["warnings"] = [coded(notice) for notice in warnings]
            output.print_json(fields | ({"symbol": _symbol_fields(condition)} if wear else {}))
            continue
        if number:
            describe.say()
        if len(sources) > 1:
            describe.say(source, "bold")
        describe.show_document(document, standing)
        if wear:
            describe.show_rows([("Symbol", _symbol_words(condition))])
        describe.show_trust(standing)
        warn_all(warnings, source)
    raise SystemExit(status)


def _symbol_fields(condition: "Condition | None") -> dict[str, object] | None:
    if condition is None:
        return None
    return {
        "columns": condition.geometry.columns,
        "rows": condition.geometry.rows,
        "level": condition.geometry.level,
        "prescribed": condition.prescribed,
        "damaged_words": condition.damaged_words,
        "correction_used_percent": condition.used_percent,
    }


def _symbol_words(condition: "Condition | None") -> str:
    if condition is None:
        return "not measured; that takes a sharp picture of the whole symbol"
    geometry = f"{condition.geometry}, {'as' if condition.prescribed else 'NOT as'} prescribed"
    return f"{geometry}; {condition.used_percent}% of the error correction is used up"
