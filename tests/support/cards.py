"""Software cards in memory, and the worked command of ISO/IEC 24787. Runs on MicroPython too."""

from sidkit_core.card import on_card, protocol, reference
from sidkit_core.card.dispatcher import Card
from sidkit_core.card.minex import MinexApplication
from sidkit_core.card.store import Store
from sidkit_core.card.terminal import Terminal
from sidkit_core.card.transport import Chaining, Wire

from .specimens import template

ISSUER_KEY = b"specimen key 001"
HOLDER, HOLDER_AGAIN, STRANGER = template(1, count=30), template(1, 1, count=30), template(2, count=30)

ANNEX_A = bytes.fromhex(
    "00210000777f2e748172255d692da1432faa822f6f482f434935964537af8148b0bf489648485d894a9c434d7c6a4d636a4d1945"
    "4f738b50914254856b576baa5886b2587d705936825b8c575e949c5f7371616166644c9c69979b6fa59d7033b972509674925"
    "87d27597e9d59806693834a56868e56903d749a3a76"
)


def link(card):
    return Chaining(Wire(card.process))


def send(card, command):
    """Send an APDU written in hex, and return the answer so."""
    return card.process(bytes.fromhex(command.replace(" ", ""))).hex()


def minex_card(t0=False, **options):
    return Card([MinexApplication(Store(), **options)], t0)


def new_store(save=None, trusted_environment=True, **rules):
    store = Store(save)
    reference.personalise(store, ISSUER_KEY, trusted_environment=trusted_environment, **rules)
    return store


def card_of(store, channel=None):
    return Card(on_card.applications(store, channel))


def terminal(card, application=1, issuer=False, secure=None):
    opened = Terminal(link(card), protocol.ON_CARD_AID + bytes([application]), secure)
    if issuer:
        opened.authorise(ISSUER_KEY)
    return opened


def enrolled_store(save=None, **rules):
    store = new_store(save, **rules)
    terminal(card_of(store), issuer=True).enrol(HOLDER)
    return store
