"""APDUs from a terminal to each card application, a card's answers to our terminals, and secure messaging."""

from functools import partial

from cryptography.hazmat.primitives.asymmetric import ec

from fuzz.harness import BREAK, no_errors, refusals
from fuzz.samples import FINGERS, PIV_FOLDER
from sidkit_core import tlv
from sidkit_core.card import apdu, on_card, protocol
from sidkit_core.card.dispatcher import Card
from sidkit_core.card.minex import MinexApplication
from sidkit_core.card.store import Store
from sidkit_core.card.terminal import Terminal
from sidkit_core.card.transport import Chaining, Wire
from sidkit_host.piv import objects
from sidkit_host.piv.application import TEST_PIN, PivApplication
from sidkit_host.piv.terminal import PivCard
from sidkit_host.secure_messaging import certificates
from sidkit_host.secure_messaging.card import CardChannel
from sidkit_host.secure_messaging.session import Session, cmac
from sidkit_host.secure_messaging.suites import CS2
from sidkit_host.secure_messaging.terminal import establish
from sidkit_tools.cli.commands.card import describe
from support.cards import ISSUER_KEY, new_store

KEY, SIGNER = (ec.derive_private_key(number, CS2.curve) for number in (2, 3))
CVC = certificates.issue(KEY.public_key(), bytes(16), SIGNER)
PIV = PivApplication(objects.read_folder(PIV_FOLDER), Store())
SESSION_KEY = bytes(16)


def new_card(t0=False):
    store = new_store(grades=(1, 1), policy="sp2", work_sharing=t0)
    applications = on_card.applications(store, CardChannel(KEY, CVC))
    PIV.deselect()
    PIV._store.fields = {}  # its references take long to prepare, so it is kept, and its tries are given back
    return Card([*applications, MinexApplication(Store()), PIV], t0)


def card(data):
    process = new_card(t0=data.startswith(b"T0")).process
    for command in data.split(BREAK):
        with no_errors():
            apdu.decode_response(process(command))


def visit(aid, transport):
    terminal = Terminal(transport, aid)
    if aid != protocol.MINEX_AID:
        terminal.authorise(ISSUER_KEY)
    terminal.enrol(FINGERS[0])
    terminal.verify(FINGERS[0])
    for ask in (terminal.score, terminal.tries_left, terminal.identifiers, terminal.unblock):
        with refusals():
            ask()
    terminal.set_grade(1)
    terminal.terminate()


def visit_piv(transport):
    held = PivCard(transport, lambda _: True)
    held.unlock(lambda: TEST_PIN)
    held.read([objects.FINGERPRINTS])
    for asked in held.fingers()[:1]:
        held.compare(asked, FINGERS[0])


def agree(transport):
    transport.exchange(apdu.select(protocol.ON_CARD_AID))
    establish(transport, CS2, SIGNER.public_key())


def info(transport):
    for application in describe.applications(transport):
        list(describe.lines(application))


VISITS = [
    *(partial(visit, aid) for aid in (protocol.ON_CARD_AID, protocol.MINEX_AID)),
    visit_piv,
    agree,
    info,
]


def terminal(data):
    choice, *answers = data.split(BREAK)
    VISITS[sum(choice) % len(VISITS)](Chaining(Wire(lambda _: answers.pop(0) if answers else b"")))


def session(data):
    """Objects under a true MAC, as an end that holds the keys could send them."""
    sealed = data + tlv.encode(0x8E, cmac(SESSION_KEY, bytes(16) + data)[:8])
    Session(SESSION_KEY, SESSION_KEY, SESSION_KEY).open_response(apdu.Response(sealed))


def recorded(choice, t0):
    """Return the commands and the answers of a true visit."""
    process, commands, answers = new_card(t0).process, [b"T0" * t0], [bytes([choice])]

    def transmit(command):
        commands.append(command)
        answers.append(process(command))
        return answers[-1]

    with refusals():
        VISITS[choice](Chaining(Wire(transmit)))
    return BREAK.join(commands), BREAK.join(answers)


COMMANDS, ANSWERS = zip(*(recorded(n, t0) for n in range(len(VISITS)) for t0 in (False, True)), strict=True)
SEALED = Session(SESSION_KEY, SESSION_KEY, SESSION_KEY).seal_response(apdu.Response(b"answer"))

TARGETS = {card: COMMANDS, terminal: ANSWERS, session: [SEALED.data[:-10]]}
