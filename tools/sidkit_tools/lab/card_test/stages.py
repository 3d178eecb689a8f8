"""The three stages of MINEX II 5.2 and ISO/IEC 19795-7: on the PC, on the card, and one against the other."""

import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sidkit_core.card.terminal import Terminal
from sidkit_core.errors import InputError, Notice
from sidkit_core.prepare.card import prepare
from sidkit_core.records.bit import MIN_TO_ENROL
from sidkit_host.fingerprints.storage import PROBE, REFERENCE

from ... import reporting
from ..comparing import Setup, compare_pairs
from ..pairs import Pair, Pairs
from ..sources import Source, template_in
from ..tally import Tally
from .findings import Row, findings
from .pc import OnPc
from .trial import Stopwatch, Timing, Trial

MIN_PAIRS, MIN_PEOPLE = 100, 50  # ISO/IEC 19795-7, 7.2

_REPEATED = 10  # of the genuine pairs, and as many of the impostors


@dataclass(frozen=True)
class Examination:
    """`on_pc` is of every pair, if there was a PC implementation. `rows` are the sample that the card met."""

    on_pc: Tally | None
    rows: list[Row]
    timings: list[Timing]
    findings: list[Notice]
    warnings: list[Notice]


def examine(
    terminal: Terminal,
    stopwatch: Stopwatch,
    source: Source,
    planned: Sequence[Pairs],
    sample: int = MIN_PAIRS,
    library: Path | None = None,
    card_only: bool = False,
) -> Examination:
    """`stopwatch` is the transport under the terminal."""
    pc = OnPc(terminal.bit_for(enrolling=True), terminal.bit_for(), library)
    drawn = _draw(planned, sample)
    rows, on_pc = _on_card(terminal, stopwatch, source, drawn), None
    if not card_only:
        on_pc = compare_pairs(Setup(pc, source, source), planned, "On the PC")
        for index, row in enumerate(rows):
            reference = pc.prepare(source, row.pair.reference, REFERENCE)
            probe = pc.prepare(source, row.pair.probe, PROBE)
            rows[index] = replace(row, pc_score=pc.score(reference, probe))
    found = list(findings(rows, pc.to_verify.grade, terminal.is_test_card))
    return Examination(on_pc, rows, stopwatch.timings, found, _shortfall(drawn))


def _on_card(terminal: Terminal, stopwatch: Stopwatch, source: Source, pairs: Sequence[Pair]) -> list[Row]:
    to_enrol, to_verify = terminal.bit_for(enrolling=True), terminal.bit_for()
    templates = {name: template_in(source.records.get(name)) for pair in pairs for name in pair[:2]}
    references = {name: prepare(template, to_enrol) for name, template in templates.items()}
    probes = {name: prepare(template, to_verify) for name, template in templates.items()}
    key = max(references, key=lambda name: references[name].count)
    if references[key].count < max(to_enrol.minimum, min(MIN_TO_ENROL, to_enrol.maximum)):
        raise InputError("too-small", "no template has enough minutiae to keep the card from locking")

    trial = Trial(terminal, stopwatch, (references[key], probes[key]))
    rows = [
        Row(
            pair,
            trial.compare(
                references[pair.reference], probes[pair.probe], "genuine" if pair.genuine else "impostor"
            ),
        )
        for pair in reporting.progress(pairs, "On the card")
    ]
    # A card that learns from a match, or from its last probe, answers otherwise after seeing the reference.
    for genuine in (True, False):
        for index in reversed([at for at, row in enumerate(rows) if row.pair.genuine == genuine][:_REPEATED]):
            reference, probe, _ = rows[index].pair
            _, *repeats = (
                trial.compare(references[reference], probes[name], "repeat")
                for name in (reference, probe, probe)
            )
            rows[index] = replace(rows[index], repeats=tuple(repeats))
    trial.reset()
    return rows


def _draw(planned: Sequence[Pairs], size: int) -> list[Pair]:
    """Draw up to `size` genuine pairs and as many impostors, evenly over the fingers. Always the same."""
    chance = random.Random(0)
    seen: Counter[tuple[bool, str]] = Counter()
    held: defaultdict[tuple[bool, str], list[Pair]] = defaultdict(list)
    for pair in itertools.chain.from_iterable(pairs.share(0, 1) for pairs in planned):
        group = pair.genuine, pair.reference.identity
        seen[group] += 1
        held[group].insert(chance.randrange(seen[group]), pair)
        del held[group][size:]
    if not held:
        raise InputError("no-pairs", "there are no two impressions to compare")
    drawn: list[Pair] = []
    for genuine in (True, False):
        groups = [pairs for (kind, _), pairs in held.items() if kind == genuine]
        chance.shuffle(groups)
        drawn += [pair for turn in itertools.zip_longest(*groups) for pair in turn if pair][:size]
    return sorted(drawn, key=lambda pair: pair.reference)


def _shortfall(pairs: Sequence[Pair]) -> list[Notice]:
    genuine = sum(pair.genuine for pair in pairs)
    people = {(name.collection, name.person or name.finger) for pair in pairs for name in pair[:2]}
    if min(genuine, len(pairs) - genuine) >= MIN_PAIRS and len(people) >= MIN_PEOPLE:
        return []
    had = f"{genuine} genuine and {len(pairs) - genuine} impostor pairs, of at most {len(people)} people"
    return [
        Notice(
            "small-sample",
            f"the card met {had}; ISO/IEC 19795-7 asks for {MIN_PAIRS} of each, of {MIN_PEOPLE}",
        )
    ]
