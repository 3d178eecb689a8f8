"""The options that give a command issuers' status lists."""

import functools
from collections.abc import Callable
from typing import Any

import click

from sidkit_host.status_lists import StatusLists


def status_lists(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--status-list` and `--issuer-key`, which reach the command as one argument, `status_lists`."""

    @click.option(
        "--status-list",
        "lists",
        multiple=True,
        metavar="FILE",
        help="An issuer's signed list; may be repeated.",
    )
    @click.option(
        "--issuer-key",
        "keys",
        multiple=True,
        metavar="FILE",
        help="The public key for each list, in the same order.",
    )
    @functools.wraps(command)
    def with_lists(*arguments: Any, lists: tuple[str, ...], keys: tuple[str, ...], **options: Any) -> Any:
        if len(lists) != len(keys):
            raise click.UsageError("give one --issuer-key for each --status-list")
        return command(*arguments, status_lists=StatusLists(zip(lists, keys, strict=True)), **options)

    return with_lists
