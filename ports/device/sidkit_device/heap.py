"""Care of a small heap, whose collector neither moves what it keeps nor clears what it frees."""

import gc
import sys
from gc import threshold  # type: ignore[attr-defined]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WHILE_STARTING, WHILE_RUNNING = 4096, 24_576  # bytes allocated between collections

_PATTERN = "sidkit_core.pattern.model"
_MOST_LINKS = 16_384  # of 32 bytes; a board with megabytes uses only the first of them


def keep_compact(every: int) -> None:
    """Collect often, so that what lasts fills the gaps at the bottom and leaves the rest in one piece."""
    gc.collect()
    threshold(every)


def unload_all_but(resident: set[str]) -> None:
    """Let go of the code that was imported for one step. The next step that needs it imports it again.

    The core's top-level modules and the pattern's model stay: their classes' instances outlive a step.
    """
    for name in list(sys.modules):
        if (
            name not in resident
            and name.startswith("sidkit_core.")
            and name.count(".") == 2
            and name != _PATTERN
        ):
            package, _, module = name.rpartition(".")
            del sys.modules[name]
            delattr(sys.modules[package], module)
    gc.collect()


def overwrite_free_memory() -> None:
    """Memory is cleared as it is handed out, so take all of it."""
    gc.collect()
    threshold(-1)
    chain: list[Any] = []
    try:
        for _ in range(_MOST_LINKS):
            chain = [chain]
    except MemoryError:
        pass
    while chain:  # or one word that happens to look like a link would hold the whole chain
        chain = chain.pop()
    keep_compact(WHILE_RUNNING)
