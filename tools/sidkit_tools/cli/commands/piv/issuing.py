"""`sidkit piv sign` and `specimen`"""

from pathlib import Path

import click

from sidkit_core.base.dates import Date
from sidkit_core.errors import InputError, Notice
from sidkit_core.records.layout import MAX_RECORD_BYTES
from sidkit_host.extras import needs_extra
from sidkit_host.files.disk import read_file, write_file
from sidkit_host.fingerprints import Reading

from ... import options, output, reading_options
from ...options import PATH

_CARD_LIFE = 5  # years


@click.command()
@click.argument("record", type=PATH)
@click.option(
    "--chuid", type=PATH, required=True, metavar="FILE", help="The CHUID of the card that it is for."
)
@click.option("--key", type=PATH, required=True, metavar="FILE", help="The content signer's private key.")
@click.option("--certificate", type=PATH, required=True, metavar="FILE", help="That key's certificate.")
@click.option("--pss", is_flag=True, help="With an RSA key, sign by PSS and not PKCS #1 v1.5.")
@click.option("--out", type=PATH, required=True, metavar="FILE", help="The data object to write.")
@options.today
def sign(record: Path, chuid: Path, key: Path, certificate: Path, pss: bool, out: Path, today: Date) -> None:
    """Sign a biometric record for a card.

    RECORD holds minutiae, a finger, a face or an iris. It is wrapped in CBEFF.

    \b
    Example:
      sidkit piv sign face.fac --chuid chuid.bin --key signer.key --certificate signer.crt --out face.bin
    """
    with needs_extra("crypto"):
        from sidkit_host.piv import objects, signing
    from sidkit_host.files.hex_base64 import unspelled
    from sidkit_host.records import containers

    from ....records.inspection import inspector, report

    data = containers.unwrap(unspelled(read_file(record, MAX_RECORD_BYTES)))
    signer = signing.read_signer(key, certificate, pss)
    signed = signing.sign_biometric(data, objects.decode_chuid(objects.read_object(chuid)), signer, today)
    for finding in inspector.inspect(data, "piv").findings:
        if finding.level == report.ERROR:
            output.warn(Notice(finding.code, f"{finding.message} ({finding.clause})"), record)
    write_file(out, signed, inputs=[record, chuid, key, certificate])
    click.echo(output.printable(f"{out}: {len(signed)} bytes"))


@click.command()
@click.option(
    "--finger", "arguments", multiple=True, metavar="POSITION=FILE", help="An image or a record; at most two."
)
@click.option("--out", type=PATH, required=True, metavar="FOLDER", help="A new folder for the card.")
@click.option(
    "--algorithm",
    type=click.Choice(["ecdsa", "rsa", "rsa-pss"]),
    default="ecdsa",
    show_default=True,
    help="How it is signed.",
)
@click.option("--off-card-only", is_flag=True, help="Leave out on-card comparison and secure messaging.")
@reading_options.reading
@options.today
def specimen(
    arguments: tuple[str, ...], out: Path, algorithm: str, off_card_only: bool, reading: Reading, today: Date
) -> None:
    """Make a test card's folder from fingerprints.

    It is for `card serve --application piv`. It is signed under a new authority, whose certificate goes to
    FOLDER/trust. Its PIN is 123456.

    \b
    Example:
      sidkit piv specimen --finger right-index=right.png --finger left-index=left.png --out card/
    """
    with needs_extra("crypto"):
        from sidkit_host.piv import objects
        from sidkit_host.piv.specimen import SpecimenIssuer

        from . import verifying

    objects.check_new_folder(out)
    if not 1970 <= today[0] < 9000:
        raise InputError("bad-date", "a card cannot be dated so early or so late")
    templates = [probe.replace(position=position) for position, probe in verifying.load(arguments, reading)]
    if not any(template.enrolled for template in templates):
        output.warn(
            Notice("no-finger", "the card holds no finger, as for someone who cannot be fingerprinted")
        )
    issuer = SpecimenIssuer(today, (today[0] + _CARD_LIFE, today[1], 1), algorithm)
    objects.write_folder(out, *issuer.card(templates, on_card=not off_card_only))
    click.echo(
        output.printable(f"{out}: a specimen card with PIN 123456; its authority is in {out / 'trust'}")
    )
