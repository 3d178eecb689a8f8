"""Works the simulated handheld by keys, from a terminal or from a list, and shows what it does."""

import os
import select
import sys
import termios
import tty
from collections.abc import Callable, Iterator, Mapping

from rich.panel import Panel
from rich.text import Text

from ....simulators.handheld.board import PIN, Board, View
from ....simulators.handheld.oled import as_text
from ... import output

Actions = Mapping[str, Callable[[], object]]

_LEGEND = (
    "s scan   h the holder's finger   x a stranger's   l left button   r right button\n"
    f"p cut the power   q quit   (the officer's PIN is {PIN})"
)
_ARROWS = {"\x1b[D": "l", "\x1b[C": "r"}
_PATIENCE = 30  # seconds, which only a key that does nothing takes


def by_list(board: Board, actions: Actions, keys: str) -> Iterator[View]:
    """Each key waits for the screen that the last one led to."""
    for key in " " + keys:
        if key in actions:
            actions[key]()
        while view := board.next_view(_PATIENCE):
            output.out.print(_drawn(view) if output.out.is_terminal else view.text + "\n")
            yield view
            if view.waits:
                break


def by_keyboard(board: Board, actions: Actions) -> Iterator[View]:
    keyboard = sys.stdin.fileno()
    before = termios.tcgetattr(keyboard)
    tty.setcbreak(keyboard)
    try:
        with output.out.screen() as terminal:
            while True:
                if view := board.next_view(0.05):
                    terminal.update(_drawn(view), _LEGEND)
                    yield view
                if select.select([keyboard], [], [], 0)[0]:
                    key = os.read(keyboard, 3).decode(errors="replace")
                    if key in ("q", "\x04", ""):
                        return
                    actions.get(_ARROWS.get(key, key), lambda: None)()
    finally:
        termios.tcsetattr(keyboard, termios.TCSADRAIN, before)


def _drawn(view: View) -> Panel:
    lights = [
        ("● " + name + " ", name) for name, lit in zip(("green", "red"), view.lights, strict=True) if lit
    ]
    glass = Text("\n".join(as_text(view.picture, output.out.width)), no_wrap=True)
    return Panel(glass, subtitle=Text.assemble(*lights) or None, expand=False, padding=0)
