"""What the card's holder is asked. The PIN is never an argument, and is never shown or logged."""

import sys

import click


def pin() -> str:
    """Ask without echo on a terminal, and otherwise take a line of standard input."""
    if sys.stdin.isatty():
        return str(click.prompt("PIN", hide_input=True, err=True)).strip()
    return sys.stdin.buffer.readline(100).decode("utf-8-sig", "replace").strip()


def agrees_to_last_try(what: str) -> bool:
    question = f"This may be the last try: one more wrong {what} would block it. Go on?"
    return sys.stdin.isatty() and click.confirm(question, default=False, err=True)
