"""Options and arguments that say how documents and fingers are read."""

import functools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from sidkit_core import finger
from sidkit_core.errors import InputError, Notice
from sidkit_host.barcode.reading import DECODERS
from sidkit_host.fingerprints import Reading

from ..reporting import about
from . import options, output


def _as_size(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (size := re.fullmatch(r"([1-9]\d{0,4})\s*[xX,]\s*([1-9]\d{0,4})", text)):
        raise click.BadParameter("give the width and height in pixels, as in 256x288")
    return int(size[1]), int(size[2])


decoder = click.option(
    "--decoder", type=click.Choice(DECODERS), default="auto", show_default=True, help="What reads a bar code."
)
any_rotation = click.option("--any-rotation", is_flag=True, help="Match a finger that lies at any angle.")
timeout = click.option(
    "--timeout",
    type=click.FloatRange(0, 86_400, min_open=True),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for a scan or a finger.",
)


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--extractor`, `--dpi`, `--size` and `--mirror`. They reach the command as one `reading`."""

    @options.extractor
    @click.option(
        "--dpi", type=click.IntRange(100, 4000), metavar="N", help="The fingerprints' true resolution."
    )
    @click.option("--size", callback=_as_size, metavar="WxH", help="The size of images that are raw pixels.")
    @click.option("--mirror", is_flag=True, help="The images are mirrored, as a photograph of a finger is.")
    @functools.wraps(command)
    def with_reading(
        *, extractor: str, dpi: int | None, size: tuple[int, int] | None, mirror: bool, **rest: Any
    ) -> Any:
        return command(reading=Reading(extractor, dpi, size, mirror), **rest)

    return with_reading


def placed(argument: str) -> tuple[int, str]:
    """Split `right-index=FILE`. A bare file, even one with `=` in its name, has no position."""
    name, equals, path = argument.partition("=")
    if not equals or os.path.exists(argument) or os.path.dirname(name):
        return finger.UNKNOWN, argument
    return finger.parse(name), os.path.expanduser(path)


def warn_all(notices: Iterable[Notice], source: object = None) -> None:
    for notice in notices:
        output.warn(notice, source)


@contextmanager
def reading_from(source: object) -> Iterator[list[Notice]]:
    """Give a list for warnings, and name the source in each of them and in any refusal."""
    warnings: list[Notice] = []
    try:
        yield warnings
    except InputError as error:
        raise about(source, error) from None
    finally:
        warn_all(warnings, source)
