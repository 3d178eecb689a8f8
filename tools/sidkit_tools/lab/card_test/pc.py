"""Stage 1 of MINEX II 5.2: the card's algorithm on the PC, as a condition of the laboratory."""

import ctypes
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sidkit_core.card import work_sharing
from sidkit_core.errors import InputError
from sidkit_core.match import matcher, thresholds
from sidkit_core.minutiae import Template
from sidkit_core.prepare.card import prepare, restore
from sidkit_core.records import bit
from sidkit_host.fingerprints.storage import REFERENCE

from ..impressions import Impression
from ..sources import Source, template_in


@dataclass(frozen=True)
class OnPc:
    """The card's BITs shape the templates here too (9.3). `library` is a vendor's; else it is our matcher."""

    to_enrol: bit.Bit
    to_verify: bit.Bit
    library: Path | None
    name: str = "on the PC"

    def prepare(self, source: Source, name: Impression, role: str) -> tuple[bytes, Template]:
        asked = self.to_enrol if role == REFERENCE else self.to_verify
        data = prepare(template_in(source.records.get(name)), asked).data
        return data, restore(data, asked)

    def joinings(self, source: Source, tries: Sequence[Impression]) -> list[tuple[bytes, Template]]:
        return []

    def score(self, reference: tuple[bytes, Template], probe: tuple[bytes, Template]) -> int:
        if self.library:
            return load(self.library)(probe[0], reference[0])
        shares = bit.split_strength(self.to_verify.strength or 0)[0] == bit.WORK_SHARING
        return (work_sharing.score if shares else matcher.score)(reference[1], probe[1])

    def threshold(self, one_in: int) -> int:
        return thresholds.threshold(one_in)


@functools.cache
def load(library: Path) -> Callable[[bytes, bytes], int]:
    """Return a shared library's `match_templates` (8.4.3). A comparison that fails scores 0."""
    try:
        function = ctypes.CDLL(str(library.resolve())).match_templates
    except (OSError, AttributeError):
        raise InputError(
            "bad-library", f"{library} is not a library for this machine with match_templates"
        ) from None
    data, size = ctypes.c_char_p, ctypes.c_uint16
    function.argtypes = data, size, data, size, ctypes.POINTER(ctypes.c_uint16)
    function.restype = ctypes.c_int32

    def match(probe: bytes, reference: bytes) -> int:
        score = ctypes.c_uint16()
        return (
            0 if function(probe, len(probe), reference, len(reference), ctypes.byref(score)) else score.value
        )

    return match
