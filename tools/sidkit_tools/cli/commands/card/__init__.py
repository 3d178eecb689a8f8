"""`sidkit card`"""

import click

from . import examine, info, serve, use


@click.group("card", commands=[serve.serve, info.info, examine.test, use.enrol, use.verify, use.unblock])
def command() -> None:
    """Compare fingerprints on a smart card, or be that card.

    \b
    Examples:
      sidkit card serve --application minex
      sidkit card info
    """
