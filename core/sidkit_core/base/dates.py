"""Days as (year, month, day), which compare in order. The core has no clock: dates are passed in."""

from ..errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    Date = tuple[int, int, int]
else:
    Date = tuple

# Both conversions count years from March, which puts the leap day last.
_MARCH_0000 = 719_468  # days before 1970-01-01
_FOUR_CENTURIES = 146_097


def from_days(days: int) -> Date:
    """Return the date this many days after 1970-01-01."""
    century, day = divmod(4 * (days + _MARCH_0000) + 3, _FOUR_CENTURIES)
    year, day = divmod(day | 3, 1461)
    month, day = divmod(5 * (day // 4) + 2, 153)
    return 100 * century + year + month // 10, (month + 2) % 12 + 1, day // 5 + 1


def to_days(date: Date) -> int:
    """Return the days from 1970-01-01 to a date."""
    year, month, day = date
    year -= month < 3
    leap_days = year // 4 - year // 100 + year // 400
    days = 365 * year + leap_days + (153 * ((month + 9) % 12) + 2) // 5 + day - 1 - _MARCH_0000
    if from_days(days) != date:
        raise InputError("bad-date", "a date names a day that does not exist")
    return days


def iso(date: Date) -> str:
    year, month, day = date
    return f"{year:04d}-{month:02d}-{day:02d}"
