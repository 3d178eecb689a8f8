"""Properties of the card under any sequence of APDUs, and of the parsers under any bytes."""

import contextlib
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from sidkit_core import tlv
from sidkit_core.card import apdu, on_card, protocol
from sidkit_core.card.apdu import Command
from sidkit_core.card.dispatcher import Card
from sidkit_core.card.minex import MinexApplication
from sidkit_core.card.store import Store
from sidkit_core.card.terminal import Terminal
from sidkit_core.errors import SidkitError
from sidkit_core.prepare.card import prepare, restore, unwrapped
from sidkit_core.records import bit, zones
from sidkit_core.records.bit import Bit
from support.cards import ANNEX_A, HOLDER, STRANGER, card_of, enrolled_store, link, terminal
from support.needs import micropython
from support.specimens import template

RESET = b""
REFERENCE = prepare(HOLDER, Bit()).data
OTHER_FINGERS = [prepare(other, Bit()) for other in (STRANGER, template(3, count=12))]

AIDS = [protocol.MINEX_AID, protocol.ON_CARD_AID, protocol.ON_CARD_AID + b"\2"]
SECTORS = [tlv.encode(protocol.SECTOR, bytes([sector])) for sector in (0, 1, 4, 9)]
DATA = [b"", bytes(16), b"\xb1\3\x90\1\4", *AIDS, *SECTORS]
DATA += [tlv.encode(0x5C, tlv.shortest(tag)) for tag in (0xC0, 0xC1, 0x66, 0x7F60, 0x7F61, 0x7F2E, 0x5F2E)]
DATA += [
    form for other in OTHER_FINGERS for form in (other.data, other.wrapped(), other.wrapped() + SECTORS[0])
]

SENSIBLE = [apdu.select(aid) for aid in AIDS] + [Command(0x21, data=data) for data in DATA[-6:] + SECTORS]
SENSIBLE += [
    Command(0x2C, 3),
    Command(0x25, 1, 0, DATA[-2]),
    Command(0xE6),
    Command(0x20, 0xFF),
    Command(0x20, 0, 0x82, bytes(16)),
]
SENSIBLE += [
    apdu.put_data(DATA[-2]),
    apdu.get_data(0xC0),
    apdu.get_data(0xC1),
    Command(0xCA, le=9),
    Command(0xC0, le=256),
]


def mutated(sources):
    def change(data, at, cut, insert):
        at %= len(data) + 1
        return data[:at] + insert + data[at + cut :]

    return st.builds(change, sources, st.integers(0, 300), st.integers(0, 2), st.binary(max_size=2))


COMMANDS = st.builds(
    Command,
    st.sampled_from([0x20, 0x21, 0x24, 0x25, 0x2C, 0x87, 0xA4, 0xB0, 0xC0, 0xCA, 0xCB, 0xDA, 0xDB, 0xE6]),
    st.sampled_from([0, 1, 3, 4, 0x3F, 0x7F, 0xFF]),
    st.sampled_from([0, 2, 0x2E, 0x60, 0x81, 0x82, 0xFF]),
    st.sampled_from(DATA),
    st.sampled_from([0, 1, 256, 65536]),
    st.sampled_from([0, 0, 0, 0x10, 0x0C]),
).map(Command.encode)
KNOWN = st.sampled_from(SENSIBLE).map(Command.encode)
APDUS = st.one_of(KNOWN, KNOWN, COMMANDS, mutated(KNOWN), st.binary(max_size=12), st.just(RESET))


@settings(max_examples=150)
@given(
    st.lists(APDUS, min_size=10, max_size=40), st.sampled_from(["sp1", "sp2"]), st.booleans(), st.booleans()
)
def test_without_the_finger_or_the_key_nothing_is_gained(sequence, policy, work_sharing, t0):
    store = enrolled_store(grades=(1, 2), policy=policy, tries=3, work_sharing=work_sharing)
    card = Card([*on_card.applications(store), MinexApplication(store)], t0)
    store.write({key: 2 for key in store.fields if key.startswith("tries")})  # so that there is one to regain
    select = apdu.select(protocol.ON_CARD_AID, answer=False).encode()
    card.process(select)
    heard = b""
    for command in sequence:
        before = store.fields
        if command == RESET:
            card.reset()
            card.process(select)
        else:
            answer = card.process(command)
            assert answer[-2] >> 4 in (6, 9)
            heard += answer[:-2]
        for key, value in before.items():
            if key.startswith("tries"):
                assert 0 <= store.fields[key] <= value
            elif not key.startswith("minex"):
                assert store.fields[key] == value
    assert not any(REFERENCE[at : at + 3] in heard for at in range(0, len(REFERENCE), 3))
    assert not terminal(card).transport.exchange(apdu.get_data(protocol.SCORE)).data


@given(st.lists(st.sampled_from([*DATA[-6:], *SECTORS, REFERENCE]), max_size=12), st.booleans())
def test_each_probe_costs_a_try_that_only_a_match_gives_back(sequence, work_sharing):
    store = enrolled_store(tries=3, work_sharing=work_sharing)
    reader = terminal(card_of(store))
    for data in sequence:
        before, bare = store.fields["tries"], data[0] not in (0x7F, protocol.SECTOR)
        word = reader.transport.exchange(Command(0x20 if bare else 0x21, data=data)).status
        assert (word == 0x9000) == (data == REFERENCE and before > 0)
        assert store.fields["tries"] == (
            3 if word == 0x9000 else before if data in SECTORS else max(before - 1, 0)
        )


BIT_GROUP = bit.encode_group(terminal(card_of(enrolled_store(grades=(1, 1)))).bits)


@settings(max_examples=300)
@given(
    st.binary(max_size=40) | mutated(st.sampled_from([BIT_GROUP, ANNEX_A, ANNEX_A[5:], b"cc\2\2\4\x12\x34"]))
)
def test_parsers_raise_only_our_errors(data):
    for parse in (
        lambda: list(tlv.walk(data)),
        lambda: [prepare(STRANGER, asked) for asked in bit.decode(data)],
        lambda: restore(unwrapped(data), Bit(order=0x25)),
        lambda: zones.encode(zones.decode(data)),
        lambda: zones.encode(zones.from_record(data, (50, 50), (197, 197))),
        lambda: apdu.decode_command(data).encode(),
    ):
        with contextlib.suppress(SidkitError):
            parse()


@given(st.integers(0, 6), mutated(st.just(bytes(4))), st.integers(0, 200))
def test_a_terminal_raises_only_our_errors_whatever_a_card_says(turn, noise, at):
    card, turns = card_of(enrolled_store(work_sharing=True)), iter(range(1000))

    class Noisy:
        @staticmethod
        def process(command):
            answer = card.process(command)
            return answer[:at] + noise + answer[at + 4 :] if next(turns) == turn else answer

    with contextlib.suppress(SidkitError):
        assert not Terminal(link(Noisy)).verify(STRANGER).matched or noise[-2:] == b"\x90\0"


REPLAY = """
import json, sys
from sidkit_core.card import on_card
from sidkit_core.card.dispatcher import Card
from sidkit_core.card.minex import MinexApplication
from sidkit_core.card.store import Store
store = Store(fields=json.loads(sys.stdin.readline()))
card = Card(on_card.applications(store) + [MinexApplication(store)], t0=True)
for line in sys.stdin:
    print(card.process(bytes.fromhex(line.strip())).hex())
"""


def test_the_card_answers_the_same_on_micropython():
    fields = enrolled_store(grades=(1, 2), policy="sp2", work_sharing=True).fields
    store, commands, answers = Store(fields=fields), [], []
    card = Card([*on_card.applications(store), MinexApplication(store)], t0=True)

    class Recorder:
        @staticmethod
        def process(command):
            commands.append(command.hex())
            answers.append(card.process(command).hex())
            return bytes.fromhex(answers[-1])

    test = Terminal(link(Recorder), protocol.MINEX_AID)
    scores = set()
    for person in range(1, 5):
        test.enrol(template(person))
        for probe in (template(person + 1, 1), template(person, 1)):
            test.verify(probe)
            scores.add(test.score())
    issuer = terminal(Recorder, issuer=True)
    issuer.enrol(template(7))
    assert [issuer.verify(probe).matched for probe in (STRANGER, template(7, 1))] == [False, True]
    for command in SENSIBLE * 2:
        Recorder.process(command.encode())
    assert len(scores) > 2
    assert (
        micropython("-c", REPLAY, input="\n".join([json.dumps(fields), *commands]) + "\n").split() == answers
    )
