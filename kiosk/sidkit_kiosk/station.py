"""What all visits to one kiosk share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from sidkit_core.base.dates import Date
from sidkit_core.errors import DeviceError, InputError
from sidkit_core.image import GreyImage
from sidkit_core.mrz.zone import Zone
from sidkit_host.extras import needs_extra
from sidkit_host.lockouts import hash_pin, open_lockout, read_state
from sidkit_host.status_lists import StatusLists

from .config import Config

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport
    from sidkit_host.chip.authorities import Authorities


@dataclass(frozen=True)
class DemoChip:
    """`chips` makes each that can be laid on the reader: `genuine`, `altered` and `copy`."""

    zone: Zone
    access_number: str
    authority: bytes
    chips: Mapping[str, Callable[[], "Transport"]]


@dataclass(frozen=True)
class Demo:
    """A specimen to offer in place of hardware. `holder` has an image for each stored position."""

    document: bytes
    holder: Mapping[int, GreyImage]
    stranger: GreyImage
    pin: str = "1850"
    chip: DemoChip | None = None


class Station:
    def __init__(self, config: Config, demo: Demo | None = None, today: Date | None = None) -> None:
        self.config = config
        self.demo = demo
        self._today = today
        try:
            config.state_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            message = f"cannot make {config.state_folder}: {error.strerror}; set state_folder"
            raise InputError("cannot-write", message) from error
        # Everyone knows the demo's PIN, so it must never reach the real locks.
        self._lockout_file = config.state_folder / ("demo.lockout" if demo else "kiosk.lockout")
        self.lockout = open_lockout(self._lockout_file, lambda: self.now.timestamp())
        self.pin_hash = hash_pin(demo.pin) if demo else config.pin_hash
        self.status_lists = StatusLists(config.status_lists, config.state_folder)
        self.chip_authorities = _chip_authorities(config, demo.chip if demo else None)

    @property
    def now(self) -> datetime:
        """The local time: a document's days are judged where it is shown."""
        return (datetime(*self._today) if self._today else datetime.now()).astimezone()

    @property
    def today(self) -> Date:
        return self.now.timetuple()[:3]

    def reread_lockout(self) -> None:
        """Another kiosk on this machine may share the file, and an administrator may delete it."""
        try:
            self.lockout.load(read_state(self._lockout_file))
        except InputError as error:
            raise DeviceError(error.code, error.message) from error


def _chip_authorities(config: Config, demo: DemoChip | None) -> "Authorities | None":
    """Return None for a kiosk that reads no chips."""
    if not (config.chip_reader or demo):
        return None
    with needs_extra("crypto"):
        from sidkit_host.chip import reading  # noqa: F401 - so that the first seafarer does not wait for it
        from sidkit_host.chip.authorities import Authorities
    authorities = Authorities(config.chip_trust)
    if demo:
        authorities.add(demo.authority)
    return authorities
