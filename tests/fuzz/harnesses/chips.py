"""A chip's files, and both ends of its commands."""

import contextlib
import itertools
import json
from functools import partial

from fuzz.harness import as_file
from sidkit_core.chip import files
from sidkit_core.errors import DeviceError
from sidkit_host.chip import passwords, saved
from sidkit_host.chip.checks import Report
from sidkit_host.chip.offers import decode
from sidkit_host.chip.pace import End
from sidkit_tools.cli.commands.chip import describe
from sidkit_tools.records.inspection.inspector import inspect
from sidkit_tools.simulators.chip.chip import Chip
from support.chips import TODAY, read, specimen, trusting

MADE = specimen(mapping="chip-authentication")
OPEN = specimen(access="none")
TRUSTED = trusting(MADE.issuer.certificate)
CHOOSE_PACE = bytes.fromhex("0022C1A40F800A04007F00070202040602830101")
NONCE = bytes.fromhex("10860000027C0000")
POINT = End(decode(MADE.files[files.CARD_ACCESS]).pace[0], bytes(16)).mapping_public


def examine(file, data):
    report = Report(MADE.files | {file: data}, TRUSTED, TODAY)
    json.dumps(describe.fields(report, None))
    report.card_security()
    assert report.authenticity != "genuine" or not file.number or data == MADE.files[file]


def inspected(data):
    inspect(data)


def from_disk(data):
    Report(saved.load(as_file(data))[0], TRUSTED, TODAY)


def signed_keys(file, data):
    """Keys that an authority has signed may still be nonsense."""
    made = specimen.__wrapped__(access="none")
    made.files = {one: held for one, held in made.files.items() if one is not files.FACE} | {file: data}
    made.seal()
    with contextlib.suppress(DeviceError):
        read(made, process=Chip(made.files, made.design, made.secrets).process)


def answer(data):
    """The first byte says which command of a reading gets the rest as its answer."""
    chip, count = MADE.chip(), itertools.count()

    def process(command):
        return data[1:] if data and next(count) == data[0] % 12 else chip.process(command)

    with contextlib.suppress(DeviceError):
        read(MADE, process=process)


def command(data):
    chip = MADE.chip()
    for sent in (data, CHOOSE_PACE, NONCE, data):
        assert len(chip.process(sent)) >= 2


def typed(data):
    number, birth, expiry, *_ = data.decode(errors="replace").split(",") + ["", ""]
    passwords.from_values(number, birth, expiry)


TARGETS = {
    **{partial(examine, file): [data] for file, data in MADE.files.items()},
    **{partial(signed_keys, file): [OPEN.files[file]] for file in (files.SECURITY_OPTIONS, files.ACTIVE_KEY)},
    inspected: [*MADE.files.values(), specimen(quirks=("face-39794",)).files[files.FACE]],
    from_disk: [MADE.files[files.ZONE].hex().encode(), MADE.files[files.SECURITY_OBJECT][4:]],
    answer: [
        b"\2\x31\x5c\x30\x12\x90\0",
        b"\5\x7c\x12\x80\x10" + bytes(16) + b"\x90\0",
        b"\6\x7c\x43\x82\x41" + POINT + b"\x90\0",
    ],
    command: [CHOOSE_PACE, bytes.fromhex("10860000457C438141") + POINT + b"\0", bytes.fromhex("00B09C0000")],
    typed: [b"SPECIMEN2,1988-04-12,791230"],
}
