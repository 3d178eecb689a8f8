"""A whole reading of a chip: access, its files, passive authentication, and the checks against copies."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sidkit_core.base.dates import Date
from sidkit_core.chip import files
from sidkit_core.chip.files import ACTIVE_KEY, COMMON, GROUPS, SECURITY_OBJECT, SECURITY_OPTIONS, File
from sidkit_core.errors import InputError, Notice
from sidkit_core.mrz.zone import Zone

from ..pki import hash_list
from . import checks, copies, offers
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
    _check_for_copy(terminal, report)
    if report.zone and password and password.kind == ZONE:
        _compare_with_print(report, report.zone, password, key if isinstance(key, Zone) else None)
    return report


def _listed(security_object: bytes | None) -> list[int]:
    numbers = {files.ZONE.number, files.FACE.number}
    if security_object:
        _, listed = hash_list.decode(checks.security_object(security_object).content)
        numbers |= {number for number, _ in listed if number in GROUPS}
    return sorted(numbers)


def _check_for_copy(terminal: Terminal, report: Report) -> None:
    """A copy would gladly hide the keys that it lacks, so a key that is withheld counts against it."""
    results, proof = report.copy_checks, terminal.mapping_proof
    if proof and (keys := [key for key in report.card_security().keys if key.group == proof.group]):
        results[copies.MAPPING] = copies.PASSED if any(map(proof.fits, keys)) else copies.FAILED
    for method, file, prove in (
        (copies.ACTIVE, ACTIVE_KEY, _actively),
        (copies.CHIP, SECURITY_OPTIONS, _by_key),
    ):
        if data := report.vouched(file):
            if result := prove(terminal, data):
                results[method] = result
        elif report.groups.get(file.number) == checks.ABSENT:
            results[method] = copies.UNANSWERED
    if copies.FAILED in results.values():
        report.chip = checks.COPY
        report.objections.append(
            Notice("copy", "the chip lacks the key that was signed for it: it is a copy")
        )
    elif copies.PASSED in results.values():
        report.chip = checks.ORIGINAL
    elif copies.UNANSWERED in results.values():
        report.chip = checks.UNPROVEN
        report.objections.append(Notice("unproven", "the chip would not prove that it is no copy; try again"))
    elif results:
        report.warnings.append(Notice("copy-not-checked", "sidkit lacks this chip's way to rule out a copy"))
    elif SECURITY_OBJECT in report.held and checks.BAD not in report.groups.values():
        report.chip = checks.NOT_OFFERED
        message = "the chip offers neither active nor chip authentication, so a copy of it would pass too"
        report.warnings.append(Notice("copy-not-checked", message))


def _actively(terminal: Terminal, dg15: bytes) -> str:
    try:
        key = copies.active_key(dg15)
    except InputError:
        return copies.UNSUPPORTED
    return copies.actively(terminal, key)


def _by_key(terminal: Terminal, dg14: bytes) -> str | None:
    try:
        offered = offers.decode(files.content(dg14, SECURITY_OPTIONS))
    except InputError:
        return copies.UNSUPPORTED
    if not offered.keys:
        return copies.UNSUPPORTED if offered.odd_keys else None
    # A key that no protocol names may be there for the mapping alone.
    key = max(offered.keys, key=lambda key: key.number in offered.protocols)
    result = copies.by_agreement(terminal, offered, key)
    if result == copies.FAILED:  # noise in the field looks the same, so only a second failure accuses
        terminal.open()
        result = copies.by_agreement(terminal, offered, key)
    return result


def _compare_with_print(report: Report, zone: Zone, password: Password, printed: Zone | None) -> None:
    if zone.password != password.text:
        report.mismatched = True
        message = "the chip is of another document: its number or dates are not those that were given"
        report.objections.append(Notice("other-chip", message))
    elif printed and printed.text != zone.text:
        message = "the printed zone was read differently from the chip's; compare the names by eye"
        report.warnings.append(Notice("zone-differs", message))
