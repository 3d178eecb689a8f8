"""A board's main.py calls `start`, with its pins and its settings."""

from . import heap

heap.keep_compact(starting=True)  # before the rest of the code is loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .handheld import Handheld


def start(board: "Any", *settings: "Any", **named: "Any") -> None:
    """Run for good. Return, with no watchdog running, for service or for a fault that needs it.

    The settings are those of `assembly.assemble`.
    """
    handheld = _assemble(board, settings, named)
    if handheld:
        handheld.run()


def _assemble(board: "Any", settings: "tuple[Any, ...]", named: "dict[str, Any]") -> "Handheld | None":
    """Apart, so that no word on the stack of `start` keeps that code in memory."""
    from .assembly import assemble

    return assemble(board, *settings, **named)
