"""What sidkit writes and reads back: lock-out state, a PIN's hash, a card's state, status lists and keys.

A checksum or a signature would stop every change at the door, so some targets put it right first.
"""

import io
from hashlib import sha256

from fuzz.harness import BREAK, as_file, refusals
from fuzz.samples import DOCUMENT, FINGERS, TESTS
from sidkit_core.base import pin
from sidkit_core.lockout import Lockout, new_state
from sidkit_core.status import layout
from sidkit_core.status.issuer_key import IssuerKey
from sidkit_core.status.status_list import StatusList
from sidkit_host.cards import keys, state
from support import version1
from support.specimens import TODAY


class Credulous(IssuerKey):
    def signed(self, message, signature):
        return True


PEM = version1.read("issuer.pub")
KEY = Credulous(PEM)
LISTED = version1.document(4)


def lockout(data):
    saved = [data + sha256(data).digest()[:8]]
    held = Lockout(saved[0], saved.append, 0, lambda: 30_000_000)
    for document in (DOCUMENT, LISTED):
        visit = held.verification(document, "valid")
        with refusals():
            visit.skip()
            visit.present(FINGERS[0])
    held.release(visit, lambda: True, 9999)
    Lockout(saved[-1], saved.append, 0)


def pin_hash(data):
    pin.check_hash(data.decode(errors="surrogateescape"))


def card_file(data):
    with refusals():
        keys.read_issuer_key(as_file(data))
    state.open_store(as_file(data))


def status_list(data):
    content, _, mark = data.partition(BREAK)
    opened = StatusList(io.BytesIO(content), KEY, mark)
    with refusals():
        opened.check_whole()
    opened.look_up(LISTED, TODAY)


def status_page(data):
    """A list whose root is this page, at the depth that its first byte gives."""
    link = layout.encode_link(data[1:], layout.HEADER_SIZE)
    summary = layout.encode_summary(layout.Summary(TODAY, 1, bytes(32), TODAY, 1, sum(data[:1]), link))
    status_list(layout.header(KEY.id) + data[1:] + summary + bytes(KEY.signature_size))


LIST, CARD = version1.read("status.list"), (TESTS / "host/cards/fixtures/card-state-1.json").read_bytes()
ENTRY = layout.tag(LISTED.holder.document_id) + layout.payload_digest(LISTED.payload) + b"\0\x60\0"

TARGETS = {
    lockout: [
        b"SIDL\1\0\0\1" + bytes(20) + b"12345678\x21",
        new_state(bytes(16), 2)[:-8] + b"12345678\x21\1\2\3\4" * 2,
    ],
    pin_hash: [pin.make_hash("1234", bytes(16), 1).encode()],
    card_file: [CARD, b"00" * 16],
    status_list: [LIST, LIST + BREAK + StatusList(io.BytesIO(LIST), KEY).mark],
    status_page: [b"\0" + ENTRY],
    IssuerKey: [PEM, b"Issuing-State: 608, 360\r\n" + PEM],
}
