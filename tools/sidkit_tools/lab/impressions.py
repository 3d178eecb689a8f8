"""Which finger an image or a template is of, as its path tells."""

from typing import NamedTuple


class Impression(NamedTuple):
    """The file `<collection>/<finger>_<number>`. Only impressions of one collection are compared."""

    collection: str
    finger: str
    number: str
