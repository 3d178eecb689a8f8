"""Says what to install when an optional dependency is missing."""

from collections.abc import Iterator
from contextlib import contextmanager

from sidkit_core.errors import DeviceError


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Wrap the imports that need one of the distribution's extras."""
    try:
        yield
    except ImportError as error:
        cure = f"in sidkit's folder, run: pip install '.[{extra}]'"
        raise DeviceError("missing-extra", f"this needs the {extra} extra ({error}); {cure}") from error
