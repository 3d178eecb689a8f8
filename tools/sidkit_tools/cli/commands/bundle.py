"""`sidkit bundle`: the handheld's files, compiled for one board."""

import importlib
import os
from pathlib import Path

import click

from sidkit_core.errors import Notice
from sidkit_core.match.thresholds import DEFAULT_ONE_IN
from sidkit_core.status.issuer_key import IssuerKey, key_warnings
from sidkit_device import flash
from sidkit_host import status_lists
from sidkit_host.files.disk import make_folder, read_file, write_file

from ... import bundles
from .. import options, output, status_options
from ..options import FOLDER


@click.command("bundle")
@click.argument("board", type=click.Choice(bundles.boards(), case_sensitive=False))
@click.option(
    "--out",
    type=FOLDER,
    required=True,
    metavar="FOLDER",
    help="Where to write.",
)
@click.option("--arch", type=click.Choice(bundles.ARCHITECTURES), help="In place of the board's usual one.")
@options.fmr
@status_options.list_options
@click.option("--sd-card", is_flag=True, help="The lists go on an SD card, and only their keys on the board.")
def command(
    board: str, out: Path, arch: str | None, one_in: int, listed: list[tuple[str, str, str]], sd_card: bool
) -> None:
    """Compile the handheld for a MicroPython board.

    FOLDER gets what belongs at the top of the board's flash. A main.py that is already there, with your
    settings in it, is kept.

    \b
    Example:
      sidkit bundle pico --out handheld
      cd handheld && mpremote cp -r . :
    """
    if sd_card and not listed:
        raise click.UsageError("--sd-card needs each issuer's --status-list and --issuer-key")
    facts = importlib.import_module("sidkit_device.boards." + board.replace("-", "_"))
    arch = arch or facts.ARCHITECTURE
    files, lists = _keys_and_lists(listed)
    if sd_card:
        lists = {}
    for name, source in output.progress(bundles.sources().items(), "Compiling"):
        files[f"lib/{name.removesuffix('.py')}.mpy"] = bundles.compiled(name, source, arch)
    if hasattr(facts, "FILE_SYSTEM_KB"):
        earlier = {f"{flash.LISTS}/{path.name}": path for path in out.glob(f"{flash.LISTS}/*.list")}
        sizes = {name: os.path.getsize(path) for name, path in (earlier | lists).items()}
        bundles.check_room(sizes | {name: len(data) for name, data in files.items()}, facts.FILE_SYSTEM_KB)
    files |= {name: read_file(path) for name, path in lists.items()}
    settings = ({} if one_in == DEFAULT_ONE_IN else {"one_in": one_in}) | (
        {"sd_card": True} if sd_card else {}
    )
    main = bundles.main(board, settings).encode()
    if not (out / "main.py").exists():
        files["main.py"] = main
    elif read_file(out / "main.py") != main:
        kept = "main.py was kept as it is, with its own board and settings"
        output.warn(Notice("main-kept", kept + "; they must include sd_card=True" * sd_card))
    for name, content in files.items():
        make_folder((out / name).parent)
        write_file(out / name, content, inputs=[path for source in listed for path in source[:2]])
    size = sum(map(len, files.values())) // 1024
    _say(f"{len(files)} files, {size} KB, for {arch}. In {out}, run: mpremote cp -r . :")
    if sd_card:
        _say("For the SD card's driver, run: mpremote mip install sdcard")
        _say("Copy each list to the top folder of a FAT32 card, under a name that ends in .list")


def _keys_and_lists(listed: list[tuple[str, str, str]]) -> tuple[dict[str, bytes], dict[str, Path]]:
    """Check each list. Return the keys' bytes and the lists' paths, by their names on the board."""
    pems, lists, keys = {}, {}, []
    for path, key_path, state in listed:
        pem = status_lists.key_file(key_path, state)
        keys.append(key := IssuerKey(pem))
        with status_lists.open_list(path, key) as status_list:
            status_list.check_whole()
        stem = f"{flash.LISTS}/{key.id.hex()}"
        pems[stem + ".pub"], lists[stem + ".list"] = pem, Path(path)
    for warning in key_warnings(keys):
        output.warn(warning)
    return pems, lists


def _say(text: str) -> None:
    output.out.print(text, soft_wrap=True)
