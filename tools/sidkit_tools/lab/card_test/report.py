"""What `card test` found, in the laboratory's tables and plots, and as a log of every command."""

import csv
import io
from collections import Counter, defaultdict
from typing import Any

from ...reporting import coded
from ..report import PAIRS, Report, Result
from ..sources import Source
from ..tables import Table
from ..tally import Tally, timing
from .stages import Examination
from .trial import Timing

_VERIFY = "VERIFY"


def accuracy(examination: Examination, source: Source) -> Report:
    """Return what `evaluate` would say of the PC's scores and of the card's, under the verdict."""
    on_card = Tally()
    for row in examination.rows:
        if row.outcome.score is not None:
            on_card.add(row.outcome.score, row.pair.genuine, row.pair.reference.identity)
    tallies = {"on the PC": examination.on_pc, "on the card": on_card if on_card.genuine else None}
    results = [
        Result(PAIRS, tally, source.name, condition=where) for where, tally in tallies.items() if tally
    ]
    notes = [
        f"{notice.message[0].upper()}{notice.message[1:]}."
        for notice in examination.findings + examination.warnings
    ]
    return Report(results, [source], notes=[verdict(examination), *notes, _in_words(summary(examination))])


def verdict(examination: Examination) -> str:
    if examination.findings:
        return "The card failed."
    if examination.on_pc is None:
        return "The card passed, by itself: it was not held against a PC."
    if any(row.outcome.score is not None for row in examination.rows):
        return f"The card passed: all {len(examination.rows)} scores equal the PC's."
    return "The card passed: it gives no scores, and its decisions fit the PC's scores."


def summary(examination: Examination) -> dict[str, Any]:
    rows = examination.rows
    genuine, impostors = ([row for row in rows if row.pair.genuine == kind] for kind in (True, False))
    scored = [row for row in rows if None not in (row.outcome.score, row.pc_score)]
    return {
        "passed": not examination.findings,
        "genuine": len(genuine),
        "impostor": len(impostors),
        "false_non_matches": sum(not row.outcome.matched for row in genuine),
        "false_matches": sum(row.outcome.matched for row in impostors),
        "refused": sum(row.outcome.refused for row in rows),
        "scores_compared": len(scored),
        "scores_equal": sum(row.outcome.score == row.pc_score for row in scored),
        "commands": _times(examination.timings),
        "findings": [coded(notice) for notice in examination.findings],
        "warnings": [coded(notice) for notice in examination.warnings],
    }


def tables(fields: dict[str, Any]) -> list[Table]:
    """Return `summary` as the laboratory's tables."""
    decisions = [
        ["genuine", str(fields["genuine"]), str(fields["genuine"] - fields["false_non_matches"])],
        ["impostor", str(fields["impostor"]), str(fields["false_matches"])],
    ]
    refused = f"{fields['refused']} were outside the card's limits, and count as no match." * bool(
        fields["refused"]
    )
    times = [
        [
            row["command"],
            f"{row['count']:,}",
            *(f"{row[key]:,.2f} ms" for key in ("median_ms", "p90_ms", "max_ms")),
        ]
        for row in fields["commands"]
    ]
    caption = "Elapsed time, with the reader, PC/SC and any chaining."
    return [
        Table("The card's decisions", ["", "pairs", "accepted"], decisions, refused),
        Table("Time of a command", ["", "count", "median", "90th percentile", "longest"], times, caption),
    ]


def log(examination: Examination) -> bytes:
    """Return every command as CSV (ISO/IEC 19795-7, 7.4.1)."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["command", "purpose", "bytes", "status", "microseconds"])
    writer.writerows(
        [t.command, t.purpose, t.size, f"{t.status:04X}", t.microseconds] for t in examination.timings
    )
    return text.getvalue().encode()


def _in_words(fields: dict[str, Any]) -> str:
    refused = f"{fields['false_non_matches']} of {fields['genuine']} genuine pairs"
    accepted = f"{fields['false_matches']} of {fields['impostor']} impostors"
    times = "; ".join(f"{row['command']} {row['median_ms']:,.2f} ms" for row in fields["commands"])
    return f"It refused {refused}, and accepted {accepted}. Median times: {times}."


def _times(timings: list[Timing]) -> list[dict[str, Any]]:
    grouped: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for timed in timings:
        grouped[f"{_VERIFY}, {timed.purpose}" if timed.command == _VERIFY else timed.command][
            timed.microseconds
        ] += 1
    return [
        {"command": name, "count": times.total(), **(timing(times) or {}), "max_ms": max(times) / 1000}
        for name, times in sorted(grouped.items())
    ]
