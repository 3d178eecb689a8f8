"""Makes the software card's ISO/IEC 24787 applications, from its state or for the first time."""

import secrets
from pathlib import Path
from typing import Any

from sidkit_core.card import on_card, reference
from sidkit_core.card.dispatcher import Application
from sidkit_core.card.protocol import ISSUER_KEY_SIZE
from sidkit_core.card.store import Store
from sidkit_core.errors import InputError, Notice
from sidkit_host.extras import needs_extra
from sidkit_host.files.disk import write_file

from ... import output

with needs_extra("crypto"):
    from sidkit_host.cards import keys
    from sidkit_host.secure_messaging.suites import CS2, SUITES


def applications(store: Store, state: Path | None, rules: dict[str, Any]) -> list[Application]:
    """`rules` are those given: arguments of `personalise`, and `suite`. Only a new card takes them."""
    if not reference.is_personalised(store):
        store.write(_personalised(state, dict(rules)).fields)
    elif store.fields["made_with"] != _comparable(rules) and rules:
        message = f"the rules of the card in {state} were fixed when it was made; leave those options out"
        raise InputError("personalised", message)
    return on_card.applications(store, keys.channel(store))


def _personalised(state: Path | None, rules: dict[str, Any]) -> Store:
    """The keys are handed out before the card is saved, so that a crash leaves no card without them."""
    store, issuer_key = Store(fields={"made_with": _comparable(rules)}), secrets.token_bytes(ISSUER_KEY_SIZE)
    signer = keys.make_identity(store, SUITES[rules.pop("suite", CS2.name)])
    reference.personalise(store, issuer_key, **rules)
    if state is None:
        output.warn(
            Notice("no-state", "nobody has this card's keys, so nothing can be enrolled; see --state")
        )
        return store
    key_file, signer_file = Path(f"{state}.issuer"), Path(f"{state}.pem")
    write_file(key_file, issuer_key.hex().encode() + b"\n", private=True)
    write_file(signer_file, signer)
    output.err.print(f"A new card: the issuer's key is in {key_file}, and its signer's in {signer_file}")
    return store


def _comparable(rules: dict[str, Any]) -> str:
    return repr(sorted(rules.items()))
