"""Every failure that input or a device can cause. No message holds personal or biometric data."""

from .base.value import Value


class SidkitError(Exception):
    """The root. `code` is stable, for a program or a translation; `message` gives cause and cure."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.code, self.message)


class InputError(SidkitError):
    """The bytes, the picture or the request cannot be used."""


class UnusableFinger(InputError):
    """A capture shows too little of a finger to compare. It is a retake, not a failed match."""


class DeviceError(SidkitError):
    """A scanner, sensor, card or service failed."""


class Notice(Value):
    """A warning: a harmless departure that was read all the same."""

    def __init__(self, code: str, message: str) -> None:
        self.code = code
        self.message = message
