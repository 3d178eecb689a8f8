"""`sidkit card serve`"""

from functools import partial
from pathlib import Path
from typing import Any

import click

from sidkit_core.card import reference
from sidkit_core.card.store import MAX_TRIES
from sidkit_core.minutiae import MAX_MINUTIAE
from sidkit_core.prepare import order
from sidkit_core.records.bit import MAX_BY_DEFAULT
from sidkit_host.extras import needs_extra

from ... import options, output
from ...options import PATH
from .options import ISO_24787, MINEX, PIV


@click.command()
@options.vpcd
@click.option(
    "--application", "names", type=click.Choice([ISO_24787, MINEX, PIV]), multiple=True, default=[ISO_24787],
    show_default=True, help="What the card holds; may be repeated. minex is the test card.",
)  # fmt: skip
@click.option("--state", type=PATH, metavar="FILE", help="Keep the card's memory here; made if absent.")
@click.option(
    "--protocol", "wire", type=click.Choice(["t0", "t1"]), default="t1", show_default=True, help="T=0 or T=1."
)
@click.option(
    "--grade",
    "grades",
    type=int,
    metavar="N",
    multiple=True,
    help="iso24787: FMR grade, 1 or 2. Repeat for more applications.",
)
@click.option(
    "--policy",
    type=click.Choice([reference.SP1, reference.SP2]),
    help="iso24787: one counter (sp1), or one each.",
)
@click.option(
    "--tries",
    type=click.IntRange(1, MAX_TRIES),
    metavar="N",
    help="iso24787: failures before blocking.  [default: 5]",
)
@click.option(
    "--suite", type=click.Choice(["cs2", "cs7"]), help="iso24787: the cipher suite.  [default: cs2]"
)
@click.option("--work-sharing", is_flag=True, help="iso24787: let the terminal guide the search.")
@click.option("--trusted-environment", is_flag=True, help="iso24787: take fingers without secure messaging.")
@click.option(
    "--max", "maximum", type=click.IntRange(1, MAX_MINUTIAE), default=MAX_BY_DEFAULT, show_default=True,
    metavar="N", help="minex: ask for at most this many minutiae.",
)  # fmt: skip
@click.option(
    "--order", "sequence", type=click.Choice(order.NAMES), default="none", help="minex: ask for this order."
)
@click.option("--folder", type=PATH, metavar="FOLDER", help="piv: the card's containers.")
def serve(
    vpcd: tuple[str, int],
    names: tuple[str, ...],
    state: Path | None,
    wire: str,
    maximum: int,
    sequence: str,
    folder: Path | None,
    **rules: Any,
) -> None:
    """Put the software card in a virtual reader, until Ctrl-C.

    The rules of an iso24787 card are fixed when its state is made. Its issuer's key is then written to
    FILE.issuer, and the public key by which terminals know it to FILE.pem.

    \b
    Examples:
      sidkit card serve --application minex --vpcd 127.0.0.1:35963
      sidkit card serve --state card.json --grade 1 --grade 2 --policy sp2
    """
    from sidkit_core.card.dispatcher import Application, Card
    from sidkit_core.card.minex import MinexApplication
    from sidkit_host.cards.state import open_store, reserved
    from sidkit_host.cards.vpcd import serve

    rules = {name: value for name, value in rules.items() if value}
    for name, given in (
        (ISO_24787, rules),
        (MINEX, (maximum, sequence) != (MAX_BY_DEFAULT, "none")),
        (PIV, folder),
    ):
        if given and name not in names:
            raise click.UsageError(f"an option that was given needs --application {name}")
    if PIV in names and not folder:
        raise click.UsageError("give --folder; `sidkit piv specimen` makes one")
    click.get_current_context().with_resource(reserved(state))
    store = open_store(state)
    applications: list[Application] = []
    if ISO_24787 in names:
        from . import software

        applications += software.applications(store, state, rules)
    if MINEX in names:
        applications.append(MinexApplication(store, maximum, order.parse(sequence)))
    if folder:
        with needs_extra("crypto"):
            from sidkit_host.piv.application import from_folder

        applications.append(from_folder(folder, store))
    inserted = partial(output.err.print, "The card is in the reader (Ctrl-C removes it)")
    serve(Card(applications, t0=wire == "t0"), *vpcd, inserted)
