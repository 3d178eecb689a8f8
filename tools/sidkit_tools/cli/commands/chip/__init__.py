"""`sidkit chip`"""

import click

from . import checking, serving


@click.group("chip", commands=[checking.read, checking.check, serving.serve, serving.specimen])
def command() -> None:
    """Read and check an ICAO 9303 document's chip, or be that chip.

    \b
    Examples:
      sidkit chip read --mrz card.jpg --trust authorities/
      sidkit chip specimen --out chip
      sidkit chip check chip --trust chip/trust
    """
