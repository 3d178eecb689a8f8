"""Big-endian fields read in order, and written with their range checked."""

from ..errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    Bytes = bytes | bytearray | memoryview
else:
    Bytes = bytes


class Reader:
    """Reads without copying. `what` names the whole, for the error when it ends early."""

    def __init__(self, data: Bytes, what: str, offset: int = 0) -> None:
        self.data = memoryview(data)
        self.what = what
        self.offset = offset

    @property
    def left(self) -> int:
        return len(self.data) - self.offset

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= self.left:
            raise InputError("cut-short", f"the {self.what} is cut short at byte {len(self.data)}")
        self.offset += size
        return self.data[self.offset - size : self.offset]

    def uint(self, size: int) -> int:
        return int.from_bytes(self.take(size), "big")


def uint(value: int, size: int, what: str) -> bytes:
    """Return a field of `size` bytes. MicroPython would cut a value that is too large without a word."""
    if not 0 <= value < 1 << 8 * size:
        raise InputError("out-of-range", f"the {what} does not fit in {size * 8} bits")
    return value.to_bytes(size, "big")
