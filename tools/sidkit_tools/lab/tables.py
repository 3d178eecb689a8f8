"""A report in words and cells, for the terminal and for the page alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from .report import FUSION, PAIRS, PEER, PRUNED, TRANSACTION

_Fields = dict[str, Any]


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    caption: str = ""


def tables(report: _Fields) -> list[Table]:
    """Return the tables that have something in them, from `Report.as_json`."""
    kinds = {
        kind: [result for result in report["results"] if result["kind"] == kind]
        for kind in (PAIRS, PRUNED, FUSION, TRANSACTION, PEER)
    }
    fmrs = report["fmrs"]
    interval = "In brackets, the 95% interval from resampling fingers. A failure to extract is an error."
    every = [
        _accuracy("One finger: false non-matches", kinds[PAIRS], fmrs, interval),
        _accuracy("Peers, from the scores in the list", kinds[PEER], fmrs),
        _settings("One finger, at sidkit's own thresholds", kinds[PAIRS]),
        *_matrices(report["interoperability"]),
        _accuracy("Two fingers, scores added", kinds[FUSION], fmrs),
        _settings("The ILO transaction: up to three tries on each of two fingers", kinds[TRANSACTION]),
        _accuracy("The effect of pruning", kinds[PRUNED], fmrs),
        _sources(report["sources"]),
        _timings(kinds[PAIRS]),
    ]
    return [table for table in every if table.rows]


def percent(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.2%}"


def _accuracy(title: str, results: list[_Fields], fmrs: list[float], caption: str = "") -> Table:
    def cell(point: _Fields) -> str:
        if "refused" in point:
            return "too few pairs"
        return f"{percent(point['fnmr'])} ({100 * point['low']:.1f}-{100 * point['high']:.1f})"

    rows = [[r["label"], *map(cell, r["at_fmr"]), percent(r["eer"])] for r in results]
    refusals = dict.fromkeys(point["refused"] for r in results for point in r["at_fmr"] if "refused" in point)
    caption = " ".join([*refusals, caption])
    return Table(title, ["", *(f"FMR {fmr:g}" for fmr in fmrs), "EER"], rows, _counted(results, caption))


def _settings(title: str, results: list[_Fields]) -> Table:
    results = [result for result in results if result["at_threshold"]]
    rows = [
        [r["label"], *(f"{percent(p['fnmr'])} / {p['false_matches']:,}" for p in r["at_threshold"])]
        for r in results
    ]
    settings = [f"--fmr {point['setting']:g}" for result in results[:1] for point in result["at_threshold"]]
    caption = "The share of genuine that were refused / the number of impostors that were accepted."
    return Table(title, ["", *settings], rows, _counted(results, caption))


def _counted(results: list[_Fields], caption: str) -> str:
    counts = {(result["genuine"], result["impostor"]) for result in results}
    return " ".join(
        [
            *(f"{genuine:,} genuine and {impostor:,} impostor." for genuine, impostor in sorted(counts)),
            caption,
        ]
    )


def _matrices(matrices: list[_Fields]) -> Iterator[Table]:
    for matrix in matrices:
        names, group = matrix["sources"], ", ".join(matrix["largest_group"]) or "none"
        if any(rate is not None for row in matrix["fnmr"] for rate in row):
            yield Table(
                f"Interoperability, {matrix['condition']}: FNMR at FMR {matrix['fmr']:g}",
                ["reference \\ probe", *names],
                [[name, *map(percent, row)] for name, row in zip(names, matrix["fnmr"], strict=True)],
                f"Largest group within {100 * matrix['group_fnmr']:g}%: {group}.",
            )


def _sources(sources: list[_Fields]) -> Table:
    rows = [
        [s["name"], f"{s['files']:,}", f"{s['failures_to_extract']:,}", *_times(s["extraction"])]
        for s in sources
    ]
    caption = "Processor time, of extractions that were not in the cache."
    return Table("Extraction", ["", "files", "failures", "median", "90th percentile"], rows, caption)


def _timings(results: list[_Fields]) -> Table:
    rows = [[result["label"], *_times(result["comparison"])] for result in results if result["comparison"]]
    return Table("Time of one comparison", ["", "median", "90th percentile"], rows)


def _times(timing: _Fields | None) -> list[str]:
    return [f"{timing[key]:,.2f} ms" if timing else "-" for key in ("median_ms", "p90_ms")]
