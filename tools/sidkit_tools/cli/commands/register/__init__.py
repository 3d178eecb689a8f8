"""`sidkit register`: the issuing state's side."""

import click

from . import documents, keeping, publishing


@click.group("register", commands=[*documents.COMMANDS, *keeping.COMMANDS, *publishing.COMMANDS])
@click.option(
    "--db",
    envvar="SIDKIT_REGISTER",
    show_envvar=True,
    metavar="PATH_OR_URL",
    help="A SQLite file, or postgresql://ACCOUNT@HOST/DATABASE.",
)
@click.option("--officer", metavar="NAME", help="Who is acting; it may also follow the command.")
def command(db: str | None, officer: str | None) -> None:
    """Keep the national register, and sign status lists.

    \b
    Examples:
      sidkit register --db sid.db init --officer chief
      sidkit register --db sid.db add card.png --officer chief
      sidkit register --db sid.db status 608/SPECIMEN1 --officer chief
    """
