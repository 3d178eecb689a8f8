"""What MicroPython's compiler provides by itself, for CPython and mypy. A board never imports this."""

from array import array
from collections.abc import Callable
from importlib import import_module
from typing import TypeAlias, TypeVar, cast
from zlib import crc32

_Function = TypeVar("_Function", bound=Callable[..., object])

ptr8: TypeAlias = bytearray | memoryview
ptr16: TypeAlias = "array[int]"
ptr32: TypeAlias = "array[int]"


class micropython:
    @staticmethod
    def viper(function: _Function) -> _Function:
        """Return the kernel as the build compiled it, if it did so from this very source."""
        try:
            package, _, module = function.__module__.rpartition(".")
            twin = import_module(f"{package}._{module}")
            source = function.__globals__["__loader__"].get_data(function.__globals__["__file__"])
        except (ImportError, AttributeError, KeyError, OSError):  # no twin, or no file to hold it against
            return function
        return cast(_Function, getattr(twin, function.__name__)) if crc32(source) == twin.SOURCE else function


def const(value: int) -> int:
    return value
