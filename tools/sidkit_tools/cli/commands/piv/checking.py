"""`sidkit piv check`, `read` and `verify`"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidkit_core import finger
from sidkit_core.base.dates import Date
from sidkit_core.match.thresholds import DEFAULT_ONE_IN
from sidkit_core.verification import NO_FINGER, NOT_CHECKED, VERIFIED
from sidkit_host.devices import SENSOR_HELP
from sidkit_host.extras import needs_extra
from sidkit_host.fingerprints import Reading

from ... import options, output, reading_options
from ...options import PATH

if TYPE_CHECKING:
    from sidkit_host.piv.checks import Examination
    from sidkit_host.piv.terminal import PivCard

_trust = click.option(
    "--trust", type=PATH, metavar="FOLDER", help="The certificates of the authorities to trust."
)
_last_try = click.option("--last-try", is_flag=True, help="Spend the card's last try without being asked.")


@click.command()
@click.argument("folder", type=PATH)
@_trust
@options.today
@options.json_with(valid=False)
def check(folder: Path, trust: Path | None, today: Date, as_json: bool) -> None:
    """Check the signatures, signers and dates in a card's folder.

    FOLDER holds chuid.bin, fingerprints.bin, security_object.bin and any others, as `piv read` writes them.
    The exit status is 0 only if the card is valid, which it cannot be without --trust.

    \b
    Example:
      sidkit piv check card/ --trust authorities/
    """
    with needs_extra("crypto"):
        from sidkit_host.piv import checks, objects
        from sidkit_host.piv.trust import Trust

    examination = checks.examine(objects.read_folder(folder), Trust.read(trust) if trust else None, today)
    _conclude(examination, as_json)


@click.command()
@click.option("--out", type=PATH, metavar="FOLDER", help="Save the objects, which are personal data, here.")
@_trust
@options.reader
@_last_try
@options.today
@options.json_with(valid=False)
def read(
    out: Path | None, trust: Path | None, reader: str | None, last_try: bool, today: Date, as_json: bool
) -> None:
    """Read a card over PC/SC, and check it as `piv check` does.

    The PIN is asked for, or taken from standard input where that is not a terminal.

    \b
    Example:
      sidkit piv read --out card/ --trust authorities/
    """
    from sidkit_host.piv import objects

    from . import holder

    if out:
        objects.check_new_folder(out)
    with _inserted(reader, last_try, trust, today) as (card, examination):
        card.unlock(holder.pin)
        card.read(kind for kind in objects.KINDS if kind.needs_pin)
        examination.contents(card.held)
        if out:
            objects.write_folder(out, card.held)
    _conclude(examination, as_json)


@click.command()
@click.argument("fingers", nargs=-1, metavar="[POSITION=]FINGER...")
@click.option("--sensor", metavar="PORT", help=SENSOR_HELP)
@click.option("--on-card", is_flag=True, help="Let the card compare. This needs no PIN.")
@click.option(
    "--believe-card", is_flag=True, help="With --on-card: take the word of a card without secure messaging."
)
@_trust
@options.reader
@_last_try
@reading_options.timeout
@options.fmr
@reading_options.reading
@options.today
@options.json_with(verified=False, outcome=NOT_CHECKED)
def verify(
    fingers: tuple[str, ...],
    sensor: str | None,
    on_card: bool,
    believe_card: bool,
    trust: Path | None,
    reader: str | None,
    last_try: bool,
    timeout: float,
    one_in: int,
    reading: Reading,
    today: Date,
    as_json: bool,
) -> None:
    """Check a live finger against a card, over PC/SC.

    Off-card, the PIN releases the signed fingerprints and sidkit compares them. The exit status is 0 only if
    the finger matches and the card is valid, which it cannot be without --trust.

    \b
    Examples:
      sidkit piv verify finger.png --trust authorities/
      sidkit piv verify --on-card --sensor /dev/ttyUSB0 --trust authorities/
    """
    if bool(fingers) == bool(sensor):
        raise click.UsageError("give either fingers or --sensor")
    if one_in < DEFAULT_ONE_IN or (on_card and one_in != DEFAULT_ONE_IN):
        raise click.UsageError("PIV needs an --fmr of 0.001 or less, and on-card the card sets its own")
    with needs_extra("card"):
        from sidkit_host.piv.objects import FINGERPRINTS

        from . import describe, holder, verifying

    attempt = None
    probes = verifying.load(fingers, reading)
    with _inserted(reader, last_try, trust, today) as (card, examination):
        if not (on_card or examination.failures):  # a card that has failed is given no PIN and no finger
            card.unlock(holder.pin)
            card.read([FINGERPRINTS])
            examination.contents(card.held)
        else:
            examination.contents(card.held, required=())
        if on_card and not examination.failures:
            attempt = verifying.on_card(card, examination.verdict, believe_card)
        elif not examination.failures:
            attempt = verifying.off_card(card, examination.verdict, one_in)
        if attempt and attempt.outcome != NO_FINGER:
            try:
                if sensor:
                    verifying.ask(attempt, sensor, reading, timeout)
                else:
                    verifying.present(attempt, probes, costs_tries=on_card)
            finally:
                options.add_to_refusal(outcome=attempt.outcome)
    outcome, matched = (attempt.outcome, attempt.matched_position) if attempt else (NOT_CHECKED, None)
    objection = verifying.objection(examination, attempt)
    if as_json:
        fields: dict[str, object] = {"verified": outcome == VERIFIED, "outcome": outcome}
        fields |= {"finger_matched": matched is not None, "reason": objection}
        fields |= {"finger": None if matched is None else finger.name(matched)}
        output.print_json({**fields, "secure_messaging": card.authenticated, **describe.fields(examination)})
    else:
        describe.show(examination)
        describe.show_match(matched, objection)
    raise SystemExit(output.YES if outcome == VERIFIED else output.NO)


@contextmanager
def _inserted(
    reader: str | None, last_try: bool, trust: Path | None, today: Date
) -> "Iterator[tuple[PivCard, Examination]]":
    with needs_extra("card"):
        from sidkit_host.cards import pcsc
        from sidkit_host.piv import checks, objects, terminal
        from sidkit_host.piv.trust import Trust

    from . import holder

    anchors = Trust.read(trust) if trust else None
    with pcsc.connect(reader) as transport:
        card = terminal.PivCard(transport, lambda what: last_try or holder.agrees_to_last_try(what))
        examination = checks.Examination(card.held.get(objects.CHUID, b""), anchors, today)
        card.secure(examination)
        yield card, examination


def _conclude(examination: "Examination", as_json: bool) -> None:
    from sidkit_host.piv.checks import VALID

    from . import describe

    if as_json:
        output.print_json(describe.fields(examination))
    else:
        describe.show(examination)
        describe.show_verdict(examination)
    raise SystemExit(output.YES if examination.verdict == VALID else output.NO)
