"""A report as one self-contained page."""

from pathlib import Path

import jinja2

from . import det
from .report import FUSION, PAIRS, PEER, PRUNED, Report, Result
from .tables import tables


def render(report: Report) -> str:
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
