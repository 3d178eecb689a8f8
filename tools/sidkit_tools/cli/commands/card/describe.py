"""What a card offers, as `card info` shows it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from sidkit_core import finger, tlv
from sidkit_core.card import apdu, protocol, status
from sidkit_core.card.terminal import Terminal
from sidkit_core.errors import InputError
from sidkit_core.prepare import order
from sidkit_core.records import bit
from sidkit_core.records.card_minutiae import COMPACT_SIZE
from sidkit_host.piv import objects
from sidkit_host.secure_messaging.terminal import announced

if TYPE_CHECKING:
    from sidkit_core.card.transport import Transport

Fields = dict[str, Any]

_AID_TAGS = (0x84, 0x4F)
_NEXT, _MOST_APPLICATIONS = 0x02, 255
_VERIFICATION = ("on-card", "work-sharing", "system-on-card", "reserved")


def applications(card: Transport) -> list[Fields]:
    """Return each application that we know of and that the card has. Nothing here spends a try."""
    found = [("minex", protocol.MINEX_AID)] + [("iso24787", aid) for aid in _on_card_aids(card)]
    described = (_application(card, name, aid) for name, aid in found + [("piv", objects.AID[:9])])
    return [fields for fields in described if fields]


def lines(application: Fields) -> Iterator[tuple[str, str]]:
    """Yield a label and its text for each thing that is known of an application."""
    yield "Application", f"{application['application']}, AID {application['aid'].upper()}"
    for label, key in (
        ("State", "state"),
        ("Tries left", "tries_left"),
        ("Secure messaging", "secure_messaging"),
        ("Card", "card_id"),
        ("Matcher", "matcher_id"),
    ):
        if application[key] is not None:
            yield label, str(application[key])
    for number, asked in enumerate(application["bits"], 1):
        parts = [
            f"{asked['minimum']} to {asked['maximum']} {asked['format']} minutiae",
            f"order {asked['order']}",
        ]
        if asked["finger"] != finger.name(finger.UNKNOWN):
            parts.insert(0, asked["finger"])
        if asked["fmr_grade"]:
            parts.append(f"{asked['verification']} at FMR grade {asked['fmr_grade']}")
        yield f"BIT {number}", "; ".join(parts)


def _on_card_aids(card: Transport) -> list[bytes]:
    aids: list[bytes] = []
    command = apdu.select(protocol.ON_CARD_AID)
    for _ in range(_MOST_APPLICATIONS):
        response = card.exchange(command)
        named = (bytes(value) for _, tag, value in tlv.walk(response.data) if tag in _AID_TAGS)
        aid = next(named, protocol.ON_CARD_AID)
        if response.status not in (status.OK, status.TERMINATED) or aid in aids:
            break
        aids.append(aid)
        command = command.replace(p2=_NEXT)
    return aids


def _application(card: Transport, name: str, aid: bytes) -> Fields | None:
    response = card.exchange(apdu.select(aid))
    if response.status not in (status.OK, status.TERMINATED):
        return None
    suite = announced(response.data)
    fields: Fields = {"application": name, "aid": aid.hex(), "secure_messaging": suite and suite.name}
    fields |= {"state": None, "tries_left": None, "card_id": None, "matcher_id": None, "bits": []}
    try:
        terminal = Terminal(card, aid)
        fields["bits"] = [_bit(asked) for asked in terminal.bits]
        if name == "minex":  # its test plan has no way to ask for the tries, and asking might cost one
            fields["card_id"], fields["matcher_id"] = (code and code.hex() for code in terminal.identifiers())
        elif name == "iso24787":
            fields["tries_left"] = terminal.tries_left()
            fields["state"] = "blocked" if fields["tries_left"] == 0 else "enrolled"
    except status.CardError as refusal:
        states = {status.TERMINATED: "terminated", status.NOT_ENROLLED: "not-enrolled"}
        fields["state"] = states.get(refusal.status)
    return fields


def _bit(asked: bit.Bit) -> Fields:
    try:
        kind = "compact" if asked.minutia_size == COMPACT_SIZE else "normal"
        sequence = order.describe(asked.order)
    except InputError:
        kind, sequence = f"{asked.owner:04X} {asked.format_type:04X}", f"{asked.order:02X}"
    return {
        "finger": finger.name(asked.position),
        "qualifier": asked.qualifier,
        "format": kind,
        "minimum": asked.minimum,
        "maximum": asked.maximum,
        "order": sequence,
        "verification": _VERIFICATION[bit.split_strength(asked.strength or 0)[0]],
        "fmr_grade": asked.grade or None,
    }
