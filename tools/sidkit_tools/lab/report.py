"""What an evaluation found, as the one object that the table, the JSON and the page are made from."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from sidkit_core.match.thresholds import ONE_IN

from .sources import Source
from .tally import Tally, timing

VERSION = 1
FMRS = tuple(1 / one_in for one_in in ONE_IN)
GROUP_FNMR = 0.01  # SP 800-76-2, 4.5: at an FMR of 0.01

PAIRS, PRUNED, FUSION, TRANSACTION, PEER = "pairs", "pruned", "fusion", "transaction", "peer"


@dataclass
class Result:
    """One curve. `threshold` gives the product's own for one false match in so many, where it has one."""

    kind: str
    tally: Tally
    reference: str
    probe: str = ""
    condition: str = ""
    threshold: Callable[[int], int] | None = None

    @property
    def label(self) -> str:
        sides = self.reference if self.probe in ("", self.reference) else f"{self.reference} / {self.probe}"
        return f"{sides}, {self.condition}" if self.condition else sides


@dataclass
class Report:
    results: list[Result]
    sources: Sequence[Source] = ()
    fmrs: Sequence[float] = FMRS
    group_fnmr: float = GROUP_FNMR
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        results = [self._result(result) for result in self.results]
        return {
            "version": VERSION,
            "fmrs": list(self.fmrs),
            "sources": [
                {
                    "name": source.name,
                    "files": len(source.files),
                    "failures_to_extract": source.failures,
                    "extraction": timing(source.microseconds),
                }
                for source in self.sources
            ],
            "results": results,
            "interoperability": list(self._matrices(results)),
            "notes": self.notes,
        }

    def _result(self, result: Result) -> dict[str, Any]:
        tally = result.tally
        return {
            "kind": result.kind,
            "label": result.label,
            "condition": result.condition,
            "reference": result.reference,
            "probe": result.probe,
            "genuine": tally.genuine_count,
            "impostor": tally.impostor.total(),
            "eer": tally.equal_error_rate(),
            "at_fmr": [_at_fmr(tally, fmr) for fmr in self.fmrs],
            "at_threshold": [
                _at_threshold(tally, 1 / one_in, result.threshold(one_in))
                for one_in in ONE_IN
                if result.threshold
            ],
            "comparison": timing(tally.microseconds),
        }

    def _matrices(self, results: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """Yield, for each condition and FMR, the FNMR of every reference (rows) with every probe."""
        names = [source.name for source in self.sources]
        cells = {(r["condition"], r["reference"], r["probe"]): r for r in results if r["kind"] == PAIRS}
        if {key[1] for key in cells} != {key[2] for key in cells}:  # the probes have sources of their own
            return
        for condition in dict.fromkeys(
            condition for condition, one, other in cells if other not in ("", one)
        ):
            for at, fmr in enumerate(self.fmrs):
                matrix = [[cells[condition, a, b]["at_fmr"][at]["fnmr"] for b in names] for a in names]
                yield {
                    "condition": condition,
                    "fmr": fmr,
                    "sources": names,
                    "fnmr": matrix,
                    "group_fnmr": self.group_fnmr,
                    "largest_group": [names[index] for index in largest_group(matrix, self.group_fnmr)],
                }


def largest_group(matrix: Sequence[Sequence[float | None]], limit: float) -> tuple[int, ...]:
    """Return the most sources that all work with each other, both ways; of equals, the most accurate."""
    for size in range(len(matrix), 0, -1):
        passing = []
        for group in itertools.combinations(range(len(matrix)), size):
            rates = [
                rate for a in group for b in group if (rate := matrix[a][b]) is not None and rate <= limit
            ]
            if len(rates) == size * size:
                passing.append((sum(rates), group))
        if passing:
            return min(passing)[1]
    return ()


def _at_fmr(tally: Tally, fmr: float) -> dict[str, Any]:
    if not tally.can_quote(fmr):
        needed = f"{round(3 / fmr):,} impostor pairs" if tally.genuine else "genuine pairs"
        return {"fmr": fmr, "fnmr": None, "refused": f"FMR {fmr:g} needs {needed}."}
    threshold = tally.threshold_for(fmr)
    finite = threshold if threshold < float("inf") else None
    return {"fmr": fmr, **tally.false_non_matches(threshold)._asdict(), "threshold": finite}


def _at_threshold(tally: Tally, setting: float, threshold: int) -> dict[str, Any]:
    false_matches = tally.false_matches(threshold)
    rate = tally.false_non_matches(threshold)._asdict() if tally.genuine else {"fnmr": None}
    return {
        "setting": setting,
        "threshold": threshold,
        "false_matches": false_matches,
        "fmr": false_matches / tally.impostor.total() if tally.can_quote(setting) else None,
        **rate,
    }
