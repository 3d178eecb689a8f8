"""Says what to install when an optional dependency is missing."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from sidkit_core.errors import DeviceError


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Wrap the imports that need one of the distribution's extras."""
    try:
        yield
    except ImportError as error:
        cure = f"run: {sys.executable} -m pip install 'sidkit[{extra}]'"
        raise DeviceError("missing-extra", f"this needs the {extra} extra ({error}); {cure}") from error
