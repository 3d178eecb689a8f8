"""The commands that sign status lists for readers."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidkit_core.base import dates
from sidkit_core.errors import InputError
from sidkit_core.status.issuer_key import MAX_FILE_SIZE
from sidkit_host.extras import needs_extra
from sidkit_host.files.disk import read_file, write_file

from ... import output
from ...options import FILE
from .shared import at_register, report

if TYPE_CHECKING:
    from ....issuer.register.office import Office


@click.command()
@click.option("--out", type=FILE, required=True, help="The private key. The public one gets the ending .pub.")
def keygen(out: Path) -> None:
    """Make the pair of keys that signs status lists.

    If SIDKIT_KEY_PASSPHRASE is set, the private key is encrypted with it.

    \b
    Example:
      sidkit register keygen --out issuer.key
    """
    with needs_extra("register"):
        from ....issuer.register.signing import SigningKey, new_key

    public = out.with_suffix(".pub")
    if out == public:
        raise click.UsageError("--out names the private key, as in issuer.key")
    for path in (out, public):
        if os.path.lexists(path):
            raise InputError(
                "already-exists", f"{path} exists, and no key is written over; choose another name"
            )
    pem = new_key(_passphrase())
    write_file(out, pem, private=True)
    write_file(public, SigningKey(pem, _passphrase()).public_pem)
    click.echo(output.printable(f"Keep {out} secret. Give {public} to every reader."))


@click.command()
@click.option("--key", type=FILE, required=True, help="The issuer's private key.")
@click.option("--out", type=FILE, required=True, help="The list to write.")
@click.option(
    "--days",
    type=click.IntRange(0, 3660),
    metavar="N",
    default=30,
    show_default=True,
    help="Readers call it stale after this.",
)
@at_register
def export(office: "Office", key: Path, out: Path, days: int, as_json: bool) -> None:
    """Write a signed status list for readers without a network. It holds no names.

    \b
    Example:
      sidkit register --db sid.db export --key issuer.key --out sid.list --officer desk1
    """
    with needs_extra("register"):
        from ....issuer.register.export import export
        from ....issuer.register.signing import SigningKey

    summary = export(office, SigningKey(read_file(key, MAX_FILE_SIZE), _passphrase()), out, days, key)
    made, fresh_until = dates.iso(summary.made), dates.iso(summary.fresh_until)
    sentence = f"Wrote {out}, which is fresh until {fresh_until}. Documents: {summary.count:,}."
    report(as_json, sentence, documents=summary.count, made=made, fresh_until=fresh_until)


def _passphrase() -> str:
    return os.environ.get("SIDKIT_KEY_PASSPHRASE", "")


COMMANDS = (keygen, export)
