"""The `sidkit` command. Each subcommand is a module of `commands`, imported only when it is used."""

import importlib
import sys
from typing import Any

import click

from sidkit_core.errors import DeviceError, SidkitError

from . import output

COMMANDS = (
    "demo", "read", "verify", "issue", "extract", "compare", "inspect", "convert",
    "evaluate", "calibrate", "kiosk", "card", "piv", "register", "bundle", "simulate",
)  # fmt: skip


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__package__}.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SidkitError as error:
            output.fail(error)
            ctx.exit(output.FAILED if isinstance(error, DeviceError) else output.BAD_INPUT)
        except KeyboardInterrupt:
            ctx.exit(output.INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="sidkit")
def sidkit() -> None:
    """Read a seafarer's identity document (SID) and check a live finger against it.

    Exit status: 0 yes; 1 a clean no; 2 wrong usage or unreadable input; 3 a device or service failed.

    \b
    Example:
      sidkit verify card.jpg right-index=finger.png
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name in a script that the terminal lacks must not stop the verdict.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sidkit(prog_name="sidkit")
