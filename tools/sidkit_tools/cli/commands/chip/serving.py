"""`sidkit chip serve` and `sidkit chip specimen`"""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sidkit_core.chip import files
from sidkit_core.errors import InputError
from sidkit_host.chip import saved
from sidkit_host.extras import needs_extra
from sidkit_host.files.disk import make_folder, write_file

from ....simulators.chip import design as designs
from ....simulators.chip.design import Design
from ... import options, output
from ...options import PATH

if TYPE_CHECKING:
    from ....simulators.chip.specimen import Specimen

_Command = Callable[..., Any]
_SWITCHES = "\n\n".join(
    f"\b\n{title}\n" + "\n".join(f"  {name:<20}{words}" for name, words in table.items())
    for title, table in (
        ("Quirks:", designs.QUIRKS),
        ("Faults:", designs.FAULTS),
    )
)


def _design_options(command: _Command) -> _Command:
    """Add the issuer's choices, which reach the command as one argument, `design`."""

    def choice(name: str, names: Any, words: str, **more: Any) -> Callable[[_Command], _Command]:
        default = getattr(Design, name)
        flag = "--" + (name[:-1] if more.get("multiple") else name)
        return click.option(flag, name, type=click.Choice(list(names)), default=default, help=words, **more)

    @choice(
        "access", (designs.BOTH, designs.PACE, designs.BAC, designs.NONE), "The ways in.", show_default=True
    )
    @choice("mapping", designs.MAPPINGS, "PACE's mapping.", show_default=True)
    @click.option(
        "--parameters", type=click.Choice([0, 1, 2, *range(8, 19)]), default=Design.parameters, metavar="N",
        show_default=True, help="The group's number: 0 to 2, or a curve from 8 to 18.",
    )  # fmt: skip
    @choice("cipher", designs.CIPHERS, "Of PACE and chip authentication.", show_default=True)
    @choice("proofs", designs.PROOFS, "Against copies; may be repeated.", multiple=True, show_default=True)
    @choice("quirks", designs.QUIRKS, "One of those below; may be repeated.", multiple=True, metavar="NAME")
    @choice("fault", designs.FAULTS, "One of those below.", metavar="NAME")
    @functools.wraps(command)
    def with_design(**given: Any) -> Any:
        chosen = {name: given.pop(name) for name in Design.__annotations__}
        return command(design=Design(**chosen), **given)

    return with_design


@click.command(epilog=_SWITCHES)
@options.vpcd
@click.option(
    "--out", type=PATH, metavar="FOLDER", help="Write the specimen's files, zone and authority here."
)
@click.option("--folder", type=PATH, metavar="FOLDER", help="Serve saved files instead, without their keys.")
@_design_options
def serve(vpcd: tuple[str, int], out: Path | None, folder: Path | None, design: Design) -> None:
    """Put a software chip in a virtual reader, until Ctrl-C.

    Each run makes a new specimen under a new authority, which a reader must be told to trust.

    \b
    Examples:
      sidkit chip serve --out chip
      sidkit chip serve --out chip --access bac --quirk long-number --fault copy
    """
    from sidkit_host.cards.vpcd import serve

    with needs_extra("crypto"):
        from ....simulators.chip.chip import Chip, Secrets
        from ....simulators.chip.specimen import Specimen

    if folder and out:
        raise click.UsageError("give --out or --folder, not both")
    if folder:
        held, _ = saved.load(folder)
        if files.ZONE not in held:
            raise InputError("not-a-chip-file", f"{folder} has no DG1, which the chip's password comes from")
        chip = Chip(held, design, Secrets())
    else:
        made = Specimen(design)
        chip = made.chip()
        _hand_over(made, out)
    serve(chip, *vpcd, lambda: output.err.print("The chip is in the reader (Ctrl-C removes it)"))


@click.command(epilog=_SWITCHES)
@click.option("--out", type=PATH, metavar="FOLDER", required=True, help="Where to write them.")
@_design_options
def specimen(out: Path, design: Design) -> None:
    """Write a specimen chip's files, its zone and its authority.

    \b
    Examples:
      sidkit chip specimen --out chip
      sidkit chip specimen --out forged --fault altered
    """
    with needs_extra("crypto"):
        from ....simulators.chip.specimen import Specimen

    _hand_over(Specimen(design), out)


def _hand_over(made: "Specimen", out: Path | None) -> None:
    zone = "".join(line + "\n" for line in made.zone.lines)
    if out:
        _clear_specimen(out)
        saved.save(made.files, out)
        write_file(out / "zone.txt", zone.encode())
        make_folder(out / "trust")
        write_file(out / "trust" / "specimen-authority.cer", made.issuer.certificate.dump())
    click.echo(f"{zone}Card access number: {made.secrets.access_number}")


def _clear_specimen(folder: Path) -> None:
    """An earlier specimen gives way, but a real chip's files never do."""
    if (folder / "trust" / "specimen-authority.cer").exists():
        for file in files.FILES:
            (folder / f"{file.name}.bin").unlink(missing_ok=True)
    saved.check_empty(folder)
