"""A whole reading of a chip: access, its files, passive authentication, and the checks against copies."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sidkit_core.base.dates import Date
from sidkit_core.chip import files
from sidkit_core.chip.files import COMMON, GROUPS, SECURITY_OBJECT, File
from sidkit_core.errors import Notice
from sidkit_core.mrz.zone import Zone

from ..pki import hash_list
from . import checks, originality
from .authorities import Authorities
from .checks import Report
from .passwords import ZONE, Password
from .terminal import UNPROTECTED, Terminal

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

_SENSITIVE = (3, 4)  # fingerprints and irises, which are for states' own terminals


def read_chip(
    transport: Transport,
    key: Password | Zone | None,
    trusted: Authorities,
    today: Date,
    progress: Callable[[File, int, int], None] = lambda *_: None,
) -> Report:
    """`key` opens the chip, and may be the printed zone. A failure raises, since it is no verdict."""
    password = Password(ZONE, key.password) if isinstance(key, Zone) else key
    terminal = Terminal(transport, password, progress)
    terminal.open()
    terminal.read(COMMON)
    for number in _listed(terminal.read(SECURITY_OBJECT)):
        if number not in _SENSITIVE:
            terminal.read(GROUPS[number])
    report = Report(terminal.held, trusted, today)
    report.access, report.access_words = terminal.access, str(terminal.offer or terminal.access)
    if terminal.access == UNPROTECTED:
        report.warnings.append(
            Notice("unprotected", "the chip has no access control; anyone near can read it")
        )
    originality.examine(terminal, report)
    if report.zone and password and password.kind == ZONE:
        _compare_with_print(report, report.zone, password, key if isinstance(key, Zone) else None)
    return report


def _listed(security_object: bytes | None) -> list[int]:
    numbers = {files.ZONE.number, files.FACE.number}
    if security_object:
        _, listed = hash_list.decode(checks.security_object(security_object).content)
        numbers |= {number for number, _ in listed if number in GROUPS}
    return sorted(numbers)


def _compare_with_print(report: Report, zone: Zone, password: Password, printed: Zone | None) -> None:
    if zone.password != password.text:
        report.mismatched = True
        message = "the chip is of another document: its number or dates are not those that were given"
        report.objections.append(Notice("other-chip", message))
    elif printed and printed.text != zone.text:
        message = "the printed zone was read differently from the chip's; compare the names by eye"
        report.warnings.append(Notice("zone-differs", message))
