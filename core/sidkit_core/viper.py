"""What MicroPython's compiler provides by itself, for CPython and mypy. A board never imports this."""

from array import array
from collections.abc import Callable
from typing import TypeAlias, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])

ptr8: TypeAlias = bytearray | memoryview
ptr16: TypeAlias = "array[int]"
ptr32: TypeAlias = "array[int]"


class micropython:
    @staticmethod
    def viper(function: _Function) -> _Function:
        return function


def const(value: int) -> int:
    return value
