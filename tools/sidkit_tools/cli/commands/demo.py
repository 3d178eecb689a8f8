"""`sidkit demo`: the main job, on a specimen that is made on the spot."""

import io
import json
import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidkit_core import finger
from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError
from sidkit_core.status.standing import Standing
from sidkit_core.verification import Verification
from sidkit_host import fingerprints
from sidkit_host.documents import read_document
from sidkit_host.files.disk import make_folder, read_file, write_file

from .. import describe, options, output

if TYPE_CHECKING:
    from PIL.Image import Image


@click.command("demo")
@click.option("--out", "folder", type=Path, metavar="FOLDER", help="Also save the specimen's files here.")
@options.today
def command(folder: Path | None, today: Date) -> None:
    """Show the main job on a specimen.

    It reads the specimen's card, accepts its holder's finger, and rejects a stranger's. The holder is
    invented and the fingerprints are synthetic; the decoding, extracting and matching are real.

    \b
    Example:
      sidkit demo --out specimen
    """
    with output.err.status("Drawing the specimen"):
        files = _specimen_files()
    if folder:
        _save(files, folder)

    describe.say("1. Reading the bar code from a picture of the specimen card", "bold")
    document = read_document(files["card.png"])
    standing = Standing(document.status(today), [])
    describe.show_document(document, standing)
    matched = []
    for heading, name in (("2. The holder's", "right-index.png"), ("3. A stranger's", "stranger.png")):
        describe.say()
        describe.say(f"{heading} right index finger", "bold")
        transaction = Verification(document, standing.status)
        transaction.present(fingerprints.probe(files[name], document.profile))
        describe.show_verdict(transaction, standing)
        matched.append(transaction.finger_matched)
    describe.say()
    if folder:
        paths = shlex.join(str(folder / name) for name in ("card.png", "left-index.png"))
        describe.say(f"Next, try: sidkit verify {paths}")
    else:
        describe.say("To try these files yourself, save them with: sidkit demo --out specimen")
    raise SystemExit(output.YES if matched == [True, False] else output.NO)


def _specimen_files() -> dict[str, bytes]:
    from PIL import Image

    from ...simulators.specimen import card, document
    from ...simulators.specimen.fingerprints import DPI

    prints = {"stranger.png": document.stranger_finger()}
    for position in document.POSITIONS:
        prints[f"{finger.name(position)}.png"] = document.holder_finger(position)
        prints[f"enrol-{finger.name(position)}.png"] = document.holder_finger(position, impression=0)
    holder = json.dumps(describe.holder_fields(document.HOLDER), indent=2, ensure_ascii=False) + "\n"
    return {
        "card.png": _png(card.card_picture(document.payload()), card.DPI),
        "sid.bin": document.payload(),
        "holder.json": holder.encode(),
        **{name: _png(Image.fromarray(pixels), DPI) for name, pixels in prints.items()},
    }


def _save(files: dict[str, bytes], folder: Path) -> None:
    """A card.png or holder.json that is there already may be someone's own."""
    for name, content in files.items():
        if os.path.exists(folder / name) and read_file(folder / name) != content:
            raise InputError("already-exists", f"{folder / name} exists; choose another folder")
    make_folder(folder)
    for name, content in files.items():
        write_file(folder / name, content)


def _png(image: "Image", dpi: int) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(dpi, dpi), compress_level=3)
    return file.getvalue()
