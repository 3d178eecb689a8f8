"""A report on the terminal, and as one self-contained page."""

from pathlib import Path

import jinja2
import rich.box
import rich.table
from rich.console import Console

from .. import output
from . import det
from .report import FUSION, PAIRS, PEER, PRUNED, Report, Result
from .tables import Table, tables


def show(table: Table) -> None:
    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(table.headings):
        grid.add_column(output.printable(heading), justify="right" if index else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(output.printable, row))
    output.out.print(table.title, style="bold")
    (output.out if output.out.is_terminal else Console(markup=False, emoji=False, width=200)).print(grid)
    output.out.print(output.printable(table.caption.strip()) + "\n" * bool(table.caption), style="dim")


def page(report: Report) -> str:
    plots = {
        "One finger": headline(report),
        "References from one source, probes from another": [
            result for result in report.results if result.kind == PAIRS and not _is_native(result)
        ],
        "Two fingers": [result for result in report.results if result.kind == FUSION],
        "Pruning": [result for result in report.results if result.kind == PRUNED],
    }
    template: jinja2.Template = jinja2.Template(
        Path(__file__).with_name("page.html").read_text("utf-8"), autoescape=True
    )
    return template.render(
        notes=report.notes,
        plots=[(title, det.plot(results)) for title, results in plots.items() if results],
        tables=tables(report.as_json()),
    )


def headline(report: Report) -> list[Result]:
    """Return each source against itself, and the peers."""
    return [r for r in report.results if r.kind == PEER or (r.kind == PAIRS and _is_native(r))]


def _is_native(result: Result) -> bool:
    return result.probe in ("", result.reference)
