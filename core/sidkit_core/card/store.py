"""What a card keeps without power, and the retry counter that is kept there."""

from ..errors import SidkitError
from . import status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Fields = dict[str, Any]

MAX_TRIES = 15  # the most that 63CX can say


class Store:
    """`fields` holds what JSON can. `save` must keep all of them or none, and raise if it could not."""

    def __init__(
        self, save: "Callable[[Fields], None] | None" = None, fields: "Fields | None" = None
    ) -> None:
        self.fields = fields or {}
        self._save = save

    def write(self, changes: "Fields") -> None:
        """Change some fields in one step. They are saved before the card acts on them."""
        fields = dict(self.fields)
        fields.update(changes)
        try:
            if self._save:
                self._save(fields)
        except (OSError, SidkitError):
            raise status.error(status.MEMORY_FAILURE) from None
        self.fields = fields


class Counter:
    """Spend a try before comparing, and restore it after a match: cutting the power then gains nothing."""

    def __init__(self, store: Store, key: str, limit: int) -> None:
        self.key = key
        self.limit = limit
        self._store = store

    @property
    def left(self) -> int:
        left: int = self._store.fields.get(self.key, self.limit)
        return left

    def spend(self) -> None:
        if self.left <= 0:
            raise status.error(status.BLOCKED)
        self._store.write({self.key: self.left - 1})

    def restore(self) -> None:
        self._store.write({self.key: self.limit})
