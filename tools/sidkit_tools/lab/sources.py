"""A folder of images or templates, as records on disk. What an extractor finds is cached."""

import functools
import hashlib
import os
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import sidkit_core.extract
from sidkit_core.errors import InputError, UnusableFinger
from sidkit_core.minutiae import Template
from sidkit_core.records import minutiae_record
from sidkit_host import fingerprints
from sidkit_host.files.disk import make_folder, read_file, write_file
from sidkit_host.files.folders import cache_folder
from sidkit_host.fingerprints import Reading

from .. import reporting
from ..parallel import mapped
from ..reporting import about
from .impressions import Impression, find_files

_EXTRACTORS = ("host", "board")


@dataclass
class Source:
    """One supplier of templates. A failure to extract has a record with no minutiae, or none."""

    name: str
    files: dict[Impression, Path]
    reading: Reading
    records: dict[Impression, Path] = field(default_factory=dict)
    failures: int = 0
    microseconds: Counter[int] = field(default_factory=Counter)  # of extractions made in this run

    @classmethod
    def named(cls, argument: str, reading: Reading) -> "Source":
        """Read `FOLDER` or `NAME=FOLDER`. The names `host` and `board` also choose that extractor."""
        name, equals, folder = argument.partition("=")
        if not equals or os.path.isdir(argument):
            name, folder = Path(argument).resolve().name, argument
        elif name in _EXTRACTORS:
            reading = replace(reading, extractor=name)
        path = Path(folder).expanduser()
        if not os.path.isdir(path):
            raise InputError("cannot-read", f"{folder} is not a folder")
        return cls(name, find_files(path), reading)

    def narrow(self, wanted: set[Impression]) -> None:
        """Keep to the impressions that are compared. One that this source lacks is its failure."""
        self.files = {impression: path for impression, path in self.files.items() if impression in wanted}
        self.failures = len(wanted) - len(self.files)

    def extract(self, cache: Path | None) -> None:
        """Fill `records`. Templates are biometric data, so the cache is private to its owner."""
        cache = cache or cache_folder() / "templates"
        work = functools.partial(_record_of, reading=self.reading, cache=cache)
        results = mapped(work, list(self.files.values()), f"Reading {self.name}")
        for (impression, path), result in zip(self.files.items(), results, strict=True):
            if isinstance(result, InputError):
                reporting.warn(about(path, result))
                self.failures += 1
                continue
            self.records[impression], count, microseconds = result
            self.failures += not count
            self.microseconds.update([microseconds] if microseconds else [])


def named_sources(arguments: Sequence[str], reading: Reading) -> list[Source]:
    sources = [Source.named(argument, reading) for argument in arguments]
    if len({source.name for source in sources}) < len(sources):
        raise InputError("same-name", "two sources have the same name; give each one, as in NAME=FOLDER")
    return sources


def template_in(record: Path | None) -> Template:
    return fingerprints.minutiae(read_file(record)) if record else Template([])


def _record_of(path: Path, reading: Reading, cache: Path) -> tuple[Path, int, int] | InputError:
    """Return the record for a file, its count of minutiae, and how long it took to extract."""
    try:
        data = read_file(path)
        if data.startswith(minutiae_record.MAGIC):
            return path, len(fingerprints.minutiae(data).minutiae), 0
        cached = cache / f"{hashlib.sha256(_recipe(reading) + data).hexdigest()}.fmr"
        with suppress(InputError):  # not there yet, or damaged
            return cached, len(template_in(cached).minutiae), 0
        start = time.process_time()
        try:
            template = fingerprints.minutiae(data, reading)
        except UnusableFinger:
            template = Template([])
        microseconds = round((time.process_time() - start) * 1e6)
    except InputError as error:
        return error
    make_folder(cache)
    write_file(cached, minutiae_record.encode(minutiae_record.MinutiaeRecord([template], 0, 0)), private=True)
    return cached, len(template.minutiae), microseconds


@functools.cache
def _recipe(reading: Reading) -> bytes:
    """Return a digest of all that a template depends on, so that the cache cannot go stale."""
    host = Path(fingerprints.__file__).parent
    extractor = host / "leader" if reading.extractor == "host" else Path(sidkit_core.extract.__file__).parent
    model = os.environ.get("SIDKIT_MODEL")
    digest = hashlib.sha256(repr(reading).encode() + (read_file(model) if model else b""))
    for path in sorted(host.glob("*.py")) + sorted(extractor.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()
