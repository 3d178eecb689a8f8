"""Countries by their ISO 3166-1 numbers, which is how a document stores them."""

import re
from functools import cache
from typing import Any

from sidkit_core.errors import InputError

from ..files.text_encodings import folded

_USER_ASSIGNED = range(900, 1000)
_ALSO_CALLED = {
    "D": 276,  # as passports have it
    "Brunei": 96, "Burma": 104, "Cape Verde": 132, "Ivory Coast": 384, "Republic of Korea": 410,
    "Micronesia": 583, "Russia": 643, "Turkey": 792, "UK": 826, "Great Britain": 826,
    "Democratic Republic of the Congo": 180,
}  # fmt: skip


def find(number: int) -> Any:
    """Return pycountry's record, also of a country that is no more, or else None."""
    import pycountry

    code = f"{number:03d}"
    former = [country for country in pycountry.historic_countries if getattr(country, "numeric", "") == code]
    latest = max(former, key=lambda country: country.withdrawal_date, default=None)
    return pycountry.countries.get(numeric=code) or latest


def name(number: int) -> str:
    """Return the English name, or else `country 999`."""
    country = find(number)
    return str(getattr(country, "common_name", country.name)) if country else f"country {number:03d}"


def number(text: str) -> int:
    """Return the country meant by a number, two or three letters, or an English name."""
    key = folded(text).removeprefix("the")
    if digits := re.fullmatch(r"([0-9]{1,3})(\.0+)?", text.strip()):
        if int(digits[1]) in _USER_ASSIGNED or int(digits[1]) in _numbers().values():
            return int(digits[1])
    elif key in _numbers() and "/" not in text:  # N/A is not Namibia
        return _numbers()[key]
    raise InputError("unknown-country", "is not a country; give its ISO 3166 number, letters or English name")


@cache
def _numbers() -> dict[str, int]:
    import pycountry

    numbers = {folded(name): number for name, number in _ALSO_CALLED.items()}
    for country in pycountry.countries:
        for field in ("alpha_2", "alpha_3", "name", "official_name", "common_name"):
            if known_as := getattr(country, field, None):
                numbers[folded(known_as).removeprefix("the")] = int(country.numeric)
    return numbers
