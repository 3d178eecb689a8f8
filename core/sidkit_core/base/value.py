"""What the core uses in place of dataclasses, which MicroPython lacks."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Self


class Value:
    """Equal by its fields, which are the arguments of its `__init__` under the same names."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and self.__dict__ == other.__dict__

    def __repr__(self) -> str:
        fields = ", ".join(name + "=" + repr(getattr(self, name)) for name in sorted(self.__dict__))
        return f"{type(self).__name__}({fields})"

    def replace(self, **changes: object) -> "Self":
        """Return a copy with some fields changed."""
        fields = dict(self.__dict__)
        fields.update(changes)
        return type(self)(**fields)
