"""The ways that a reference and a probe can meet: through a SID's bar code, or on a card."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from sidkit_core.match import matcher, thresholds
from sidkit_core.match.points import Points
from sidkit_core.prepare.prune import prune
from sidkit_host.encodings import CARD, REFERENCE, SID, through

from .impressions import Impression
from .sources import Source, template_in

NAMES = (SID, CARD)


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


def named(name: str) -> Condition:
    return Minutiae(name)
