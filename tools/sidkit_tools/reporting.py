"""How work tells of its progress and its problems. Only the command line prints, so it is what listens."""

from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Protocol, TypeVar

from sidkit_core.errors import Notice, SidkitError

_Item = TypeVar("_Item")


class Listener(Protocol):
    def progress(self, items: Iterable[_Item], description: str, total: int | None) -> Iterator[_Item]: ...

    def warn(self, notice: Notice | SidkitError) -> None: ...


listener: ContextVar[Listener | None] = ContextVar("listener", default=None)

_Error = TypeVar("_Error", bound=SidkitError)


def progress(items: Iterable[_Item], description: str, total: int | None = None) -> Iterator[_Item]:
    heard = listener.get()
    return heard.progress(items, description, total) if heard else iter(items)


def warn(notice: Notice | SidkitError) -> None:
    if heard := listener.get():
        heard.warn(notice)


def coded(problem: Notice | SidkitError) -> dict[str, str]:
    """Return a warning or an error as `--json` gives it."""
    return {"code": problem.code, "message": problem.message}


def about(source: object, error: _Error) -> _Error:
    """Return the error with the file's name in front, unless it has that already."""
    if error.message.startswith((f"cannot read {source}", f"{source} is")):
        return error
    return type(error)(error.code, f"{source}: {error.message}")
