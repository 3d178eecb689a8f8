"""`sidkit card info`"""

import click

from sidkit_core.errors import Notice
from sidkit_host.extras import needs_extra

from ... import options, output


@click.command()
@options.reader
@options.as_json
def info(reader: str | None, as_json: bool) -> None:
    """Show what a card offers.

    It spends no try. The exit status is 1 if the card has no application that sidkit knows.

    \b
    Example:
      sidkit card info --reader Virtual
    """
    from rich.table import Table

    from sidkit_host.cards import pcsc

    with needs_extra("card"):
        from . import describe

    with pcsc.connect(reader) as card:
        applications = describe.applications(card)
    if as_json:
        fields = {"reader": card.reader, "atr": card.atr.hex(), "protocol": card.protocol}
        output.print_json({**fields, "applications": applications})
    else:
        table = Table.grid("", "", padding=(0, 2))
        table.add_row("Reader", output.printable(card.reader))
        table.add_row("ATR", f"{card.atr.hex(' ').upper()} ({card.protocol})")
        for application in applications:
            table.add_row()
            for row in describe.lines(application):
                table.add_row(*row)
        output.out.print(table)
    if not applications:
        output.warn(Notice("no-application", "the card has no MINEX II, ISO/IEC 24787 or PIV application"))
        raise SystemExit(output.NO)
