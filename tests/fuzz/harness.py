"""A harness is a module of `harnesses`, whose TARGETS give functions of bytes, each with its seeds."""

import importlib
import re
import tempfile
from contextlib import contextmanager
from pathlib import Path

from sidkit_core.errors import SidkitError

NAMES = sorted(path.stem for path in Path(__file__).with_name("harnesses").glob("*.py"))
BREAK = b"|~|"  # between the messages of a conversation, or the files of a set

_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)


def as_file(data):
    """For the parsers that take a path."""
    path = SCRATCH / "input"
    path.write_bytes(data)
    return path


@contextmanager
def refusals():
    """Let nothing pass but our own errors, each with a code and a message of one line."""
    try:
        yield
    except SidkitError as error:
        assert re.fullmatch("[a-z0-9]+(-[a-z0-9]+)*", error.code), error.code
        assert error.message and "\n" not in error.message, error.message


@contextmanager
def no_errors():
    """For what answers with its errors, as a card does: not even one of ours may escape."""
    try:
        yield
    except SidkitError as error:
        raise AssertionError(error.code).with_traceback(error.__traceback__) from None


class Harness:
    """An input's first byte chooses the target."""

    def __init__(self, name):
        targets = importlib.import_module(f"fuzz.harnesses.{name}").TARGETS
        self.targets = list(targets)
        self.seeds = [bytes([index]) + seed for index, seeds in enumerate(targets.values()) for seed in seeds]

    def run(self, data):
        with refusals():
            self.targets[sum(data[:1]) % len(self.targets)](data[1:])
