"""`sidkit piv`"""

import click

from . import checking, issuing


@click.group("piv", commands=[checking.check, checking.read, checking.verify, issuing.sign, issuing.specimen])
def command() -> None:
    """Check a PIV card, and a live finger against it.

    \b
    Examples:
      sidkit piv check card/ --trust authorities/
      sidkit piv verify right-index=finger.png --trust authorities/
    """
