"""A folder of images or templates, as records on disk. What an extractor finds is cached."""

import functools
import hashlib
import itertools
import os
import time
from array import array
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import sidkit_core.extract
from sidkit_core.errors import InputError, UnusableFinger
from sidkit_core.extract.extractor import extract
from sidkit_core.minutiae import LiveTemplate, Template, as_candidates, candidates_of
from sidkit_core.records import minutiae_record
from sidkit_host import fingerprints
from sidkit_host.files.disk import make_folder, read_file, write_file
from sidkit_host.files.folders import cache_folder
from sidkit_host.fingerprints import Reading

from .. import reporting
from ..parallel import mapped
from ..reporting import about
from .impressions import Impression, find_files
from .windows import Window

_EXTRACTORS = ("host", "board")
_CACHED = ".live"  # a count, that many candidates of five 32-bit numbers, then a minutiae record


@dataclass
class Source:
    """One supplier of templates. A failure to extract has a record with no minutiae, or none."""

    name: str
    files: dict[Impression, Path]
    reading: Reading
    window: Window | None = None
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

    @property
    def has_images(self) -> bool:
        return any(not read_file(path).startswith(minutiae_record.MAGIC) for path in self.files.values())

    def through(self, window: Window) -> "Source":
        """Return the same images as a small sensor would show them."""
        return Source(f"{self.name} {window}", self.files, self.reading, window)

    def narrow(self, wanted: set[Impression]) -> None:
        """Keep to the impressions that are compared. One that this source lacks is its failure."""
        self.files = {impression: path for impression, path in self.files.items() if impression in wanted}
        self.failures = len(wanted) - len(self.files)

    def extract(self, cache: Path | None) -> None:
        """Fill `records`. Templates are biometric data, so the cache is private to its owner."""
        cache = cache or cache_folder() / "templates"
        work = functools.partial(_record_of, reading=self.reading, window=self.window, cache=cache)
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
    if record is None:
        return Template([])
    data = read_file(record)
    if record.suffix != _CACHED:
        return fingerprints.minutiae(data)
    end = 1 + 20 * int.from_bytes(data[:1])
    stored, numbers = fingerprints.minutiae(data[end:]), array("i", data[1:end])
    rows = [numbers[at : at + 5] for at in range(0, len(numbers), 5)]
    return LiveTemplate(stored.minutiae, quality=stored.quality, candidates=as_candidates(rows))


def _record_of(
    path: Path, reading: Reading, window: Window | None, cache: Path
) -> tuple[Path, int, int] | InputError:
    """Return the record for a file, its count of minutiae, and how long it took to extract."""
    try:
        data = read_file(path)
        if data.startswith(minutiae_record.MAGIC) and not window:
            return path, len(fingerprints.minutiae(data).minutiae), 0
        cached = cache / (hashlib.sha256(_recipe(reading, window) + data).hexdigest() + _CACHED)
        with suppress(InputError):  # not there yet, or damaged
            return cached, len(template_in(cached).minutiae), 0
        start = time.process_time()
        try:
            template = _extracted(data, reading, window)
        except UnusableFinger:
            template = Template([])
        microseconds = round((time.process_time() - start) * 1e6)
    except InputError as error:
        return error
    make_folder(cache)
    write_file(cached, _as_cached(template), private=True)
    return cached, len(template.minutiae), microseconds


def _extracted(data: bytes, reading: Reading, window: Window | None) -> Template:
    if not window:
        return fingerprints.minutiae(data, reading)
    pixels = window.cut(fingerprints.pixels(data, reading))
    if reading.extractor == "board":  # a handheld makes none of the host's checks of an image
        return extract(fingerprints.as_image(pixels))
    return fingerprints.template(pixels)


def _as_cached(template: Template) -> bytes:
    rows = list(zip(*candidates_of(template), strict=True))
    record = minutiae_record.encode(minutiae_record.MinutiaeRecord([template], 0, 0))
    return bytes([len(rows)]) + array("i", itertools.chain(*rows)).tobytes() + record


@functools.cache
def _recipe(reading: Reading, window: Window | None) -> bytes:
    """Return a digest of all that a template depends on, so that the cache cannot go stale."""
    model = os.environ.get("SIDKIT_MODEL")
    digest = hashlib.sha256(repr((reading, window)).encode() + (read_file(model) if model else b""))
    for package in (fingerprints, sidkit_core.extract):
        for path in sorted(Path(str(package.__file__)).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    digest.update(Path(__file__).with_name("windows.py").read_bytes())
    return digest.digest()
