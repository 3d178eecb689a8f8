"""The ways that a reference and a probe can meet: through a SID of either profile, or on a card."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from sidkit_core.errors import InputError, UnusableFinger
from sidkit_core.match import matcher, thresholds
from sidkit_core.match.points import Points
from sidkit_core.pattern import cells, fitted
from sidkit_core.pattern import matcher as pattern_matcher
from sidkit_core.pattern.model import Pattern, WaveMap
from sidkit_core.prepare.prune import prune
from sidkit_host import fingerprints
from sidkit_host.files.disk import read_file
from sidkit_host.fingerprints import Reading
from sidkit_host.fingerprints.storage import CARD, PATTERN, REFERENCE, through

from ..reporting import about
from .impressions import Impression
from .sources import Source, template_in


class Condition(Protocol):
    @property
    def name(self) -> str: ...

    def files(self, source: Source) -> dict[Impression, Path]:
        """Return what `prepare` is to be given for each impression."""

    def prepare(self, file: Path | None, role: str) -> Any: ...

    def score(self, reference: Any, probe: Any) -> int: ...

    def threshold(self, one_in: int) -> int: ...


@dataclass(frozen=True)
class Minutiae:
    """`limit` prunes the stored side further, and on a card the probe too (MINEX II 9.4.3)."""

    encoding: str
    limit: int | None = None

    @property
    def name(self) -> str:
        return f"{self.encoding}, {self.limit} minutiae" if self.limit else self.encoding

    def files(self, source: Source) -> dict[Impression, Path]:
        return source.records

    def prepare(self, file: Path | None, role: str) -> Points:
        template = template_in(file)
        if self.limit and (role == REFERENCE or self.encoding == CARD):
            rule = "minex" if self.encoding == CARD else "hull"
            template = template.replace(minutiae=prune(template.minutiae, self.limit, rule))
        return Points(through(self.encoding, template, role))

    def score(self, reference: Points, probe: Points) -> int:
        return matcher.score_of(matcher.Search(reference, probe, matcher.UPRIGHT).evidence())

    def threshold(self, one_in: int) -> int:
        return thresholds.threshold(one_in)


@dataclass(frozen=True)
class Patterns:
    """SID-0001. It works from the images themselves; one that is unusable matches nothing."""

    reading: Reading
    name: str = PATTERN

    def files(self, source: Source) -> dict[Impression, Path]:
        return source.files

    def prepare(self, file: Path | None, role: str) -> Pattern | WaveMap | None:
        live = waves_in(file, self.reading) if file else None
        return cells.pattern(live) if live and role == REFERENCE else live

    def score(self, reference: Pattern | None, probe: WaveMap | None) -> int:
        return pattern_matcher.score(reference, probe) if reference and probe else 0

    def threshold(self, one_in: int) -> int:
        return thresholds.threshold(one_in, fitted.THRESHOLDS)


@functools.lru_cache(maxsize=2048)
def waves_in(file: Path, reading: Reading) -> WaveMap | None:
    try:
        return fingerprints.waves(read_file(file), reading)
    except UnusableFinger:
        return None
    except InputError as error:
        raise about(file, error) from None


def named(name: str, reading: Reading) -> Condition:
    return Patterns(reading) if name == PATTERN else Minutiae(name)
