"""Which finger an image or a template is of, as its path tells."""

from pathlib import Path
from typing import NamedTuple

from sidkit_core.errors import InputError

_NOTES = (".csv", ".html", ".json", ".md", ".txt")


class Impression(NamedTuple):
    """The file `<collection>/<finger>_<number>`. Only impressions of one collection are compared."""

    collection: str
    finger: str
    number: str

    @property
    def stem(self) -> str:
        return f"{self.finger}_{self.number}"

    @property
    def identity(self) -> str:
        """The finger, among those of every collection."""
        return f"{self.collection}/{self.finger}"

    @property
    def person(self) -> str:
        """What stands before a hyphen, as in `017-02`; empty where the names do not tell."""
        return self.finger.rpartition("-")[0]


def find_files(folder: Path) -> dict[Impression, Path]:
    """Return the files of a folder and its subfolders that are named as impressions."""
    found: dict[Impression, Path] = {}
    for path in sorted(folder.rglob("*_*")):
        finger, _, number = path.stem.rpartition("_")
        if (
            path.is_file()
            and finger
            and number
            and not path.name.startswith(".")
            and path.suffix not in _NOTES
        ):
            impression = Impression(path.parent.relative_to(folder).as_posix(), finger, number)
            if found.setdefault(impression, path) != path:
                raise InputError("same-name", f"{found[impression]} and {path} are the same impression")
    if not found:
        raise InputError(
            "no-impressions", f"{folder} has no files named <finger>_<impression>, as in 101_1.png"
        )
    return found
