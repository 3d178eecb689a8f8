"""The options that give a command issuers' status lists."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

from sidkit_host.status_lists import StatusLists

from . import output


def list_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--status-list` and `--issuer-key`, which reach the command as `listed`: list, key and state."""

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
        metavar="[STATE=]FILE",
        help="The public key for each list, in the same order, and the state that it may vouch for.",
    )
    @functools.wraps(command)
    def with_sources(*arguments: Any, lists: tuple[str, ...], keys: tuple[str, ...], **options: Any) -> Any:
        if len(lists) != len(keys):
            raise click.UsageError("give one --issuer-key for each --status-list")
        listed = [(path, *key_and_state(key)) for path, key in zip(lists, keys, strict=True)]
        return command(*arguments, listed=listed, **options)

    return with_sources


def status_lists(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the same options, which reach the command as `status_lists`, opened and checked."""

    @list_options
    @functools.wraps(command)
    def with_lists(*arguments: Any, listed: list[tuple[str, str, str]], **options: Any) -> Any:
        opened = StatusLists(listed)
        for warning in opened.warnings:
            output.warn(warning)
        return command(*arguments, status_lists=opened, **options)

    return with_lists


def key_and_state(argument: str) -> tuple[str, str]:
    state, _, path = argument.partition("=")
    return (path, state) if state and path and not os.path.exists(argument) else (argument, "")
