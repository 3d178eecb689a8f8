"""What the card's holder is asked. The PIN is never an argument, and is never shown or logged."""

import sys

import click

from ...waiting import secret


def pin() -> str:
    return secret("PIN")


def agrees_to_last_try(what: str) -> bool:
    question = f"This may be the last try: one more wrong {what} would block it. Go on?"
    return sys.stdin.isatty() and click.confirm(question, default=False, err=True)
