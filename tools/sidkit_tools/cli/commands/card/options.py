"""Options that say which card and application to use, and with which keys."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sidkit_core.card import protocol

from ...options import PATH

MINEX, ISO_24787, PIV = "minex", "iso24787", "piv"

_Command = Callable[..., Any]


def access(default: str, issuer: bool = False) -> Callable[[_Command], _Command]:
    """Add `--application` and the keys, which reach the command as one argument, `access`."""

    def decorate(command: _Command) -> _Command:
        @click.option(
            "--application", "aid", default=default, show_default=True, metavar="NAME", callback=_as_aid,
            help=f"{MINEX}, {ISO_24787}, or an AID in hex.",
        )  # fmt: skip
        @click.option("--signer", type=PATH, metavar="FILE", help="The public key that certified the card.")
        @click.option("--trusted-environment", "in_clear", is_flag=True, help="Do without secure messaging.")
        @functools.wraps(command)
        def with_access(*, aid: bytes, signer: Path | None, in_clear: bool, **rest: Any) -> Any:
            from .access import Access

            issuer_key = rest.pop("issuer_key", None)
            return command(access=Access(aid, signer, issuer_key, in_clear), **rest)

        key = click.option("--issuer-key", type=PATH, metavar="FILE", help="The issuer's key, in hex.")
        return key(with_access) if issuer else with_access

    return decorate


def _as_aid(_context: click.Context, _option: click.Parameter, text: str) -> bytes:
    named = {MINEX: protocol.MINEX_AID, ISO_24787: protocol.ON_CARD_AID}
    try:
        aid = named.get(text) or bytes.fromhex(text.replace(":", ""))
    except ValueError:
        aid = b""
    if not 5 <= len(aid) <= 16:
        raise click.BadParameter(f"use {MINEX}, {ISO_24787}, or an AID of 5 to 16 bytes in hex")
    return aid
