"""The laboratory's tables, on the terminal."""

import rich.box
import rich.table
from rich.console import Console

from ..lab.tables import Table
from . import output


def show(table: Table) -> None:
    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(table.headings):
        grid.add_column(output.printable(heading), justify="right" if index else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(output.printable, row))
    output.out.print(table.title, style="bold")
    (output.out if output.out.is_terminal else Console(markup=False, emoji=False, width=200)).print(grid)
    output.out.print(output.printable(table.caption.strip()) + "\n" * bool(table.caption), style="dim")
