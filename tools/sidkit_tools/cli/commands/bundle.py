"""`sidkit bundle`: the handheld's files, compiled for one board."""

import importlib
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


@click.command("bundle")
@click.argument("board", type=click.Choice(bundles.boards(), case_sensitive=False))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="FOLDER",
    help="Where to write.",
)
@click.option("--arch", type=click.Choice(bundles.ARCHITECTURES), help="In place of the board's usual one.")
@options.fmr
@status_options.list_options
def command(board: str, out: Path, arch: str | None, one_in: int, listed: list[tuple[str, str, str]]) -> None:
    """Compile the handheld for a MicroPython board.

    FOLDER gets what belongs at the top of the board's flash. A main.py that is already there, with your
    settings in it, is kept.

    \b
    Example:
      sidkit bundle pico --out handheld
      cd handheld && mpremote cp -r . :
    """
    files: dict[str, bytes] = {}
    keys = []
    for path, key_path, state in listed:
        pem = status_lists.key_file(key_path, state)
        keys.append(key := IssuerKey(pem))
        with status_lists.open_list(path, key) as status_list:
            status_list.check_whole()
        stem = f"{flash.LISTS}/{key.id.hex()}"
        files |= {stem + ".list": read_file(path), stem + ".pub": pem}
    for warning in key_warnings(keys):
        output.warn(warning)
    arch = arch or importlib.import_module("sidkit_device.boards." + board.replace("-", "_")).ARCHITECTURE
    for name, source in output.progress(bundles.sources().items(), "Compiling"):
        files[f"lib/{name.removesuffix('.py')}.mpy"] = bundles.compiled(name, source, arch)
    main = bundles.main(board, {} if one_in == DEFAULT_ONE_IN else {"one_in": one_in}).encode()
    if not (out / "main.py").exists():
        files["main.py"] = main
    elif read_file(out / "main.py") != main:
        output.warn(Notice("main-kept", "main.py was kept as it is, with its own board and settings"))
    for name, content in files.items():
        make_folder((out / name).parent)
        write_file(out / name, content, inputs=[path for source in listed for path in source[:2]])
    size = sum(map(len, files.values())) // 1024
    output.out.print(
        f"{len(files)} files, {size} KB, for {arch}. In {out}, run: mpremote cp -r . :", soft_wrap=True
    )
