"""docs/api.md is a promise. Names and optional parameters may be added; none may go or change."""

import importlib
import importlib.util
import inspect
import re
from pathlib import Path

import pytest

from support import needs

PAGE = (needs.ROOT / "docs/api.md").read_text()
ROWS = re.findall(r"^\| `(sidkit_[\w.]+)` \| `(\w+)(\(.*?\))?` \| (.*) \|$", PAGE, re.MULTILINE)

KEPT = {
    "sidkit_core.card.dispatcher": "Card",
    "sidkit_core.card.on_card": "applications",
    "sidkit_core.card.reference": "personalise",
    "sidkit_core.card.store": "Store",
    "sidkit_core.card.terminal": "Terminal Verdict",
    "sidkit_core.card.transport": "Chaining Wire",
    "sidkit_core.errors": "DeviceError InputError Notice SidkitError UnusableFinger",
    "sidkit_core.extract.extractor": "extract",
    "sidkit_core.image": "GreyImage",
    "sidkit_core.match.comparison": "Comparison compare",
    "sidkit_core.match.matcher": "score",
    "sidkit_core.match.thresholds": "threshold",
    "sidkit_core.minutiae": "Minutia Template",
    "sidkit_core.records.holder": "Holder",
    "sidkit_core.records.minutiae_record": "MinutiaeRecord decode encode",
    "sidkit_core.records.sid": "Sid encode",
    "sidkit_core.status.standing": "Standing",
    "sidkit_core.verification": "Verification",
    "sidkit_core.wire.capture": "decode",
    "sidkit_device.start": "start",
    "sidkit_host.barcode.printing": "render",
    "sidkit_host.cards.pcsc": "connect",
    "sidkit_host.devices": "open_scanner open_sensor",
    "sidkit_host.devices.device": "Device",
    "sidkit_host.documents": "read_document",
    "sidkit_host.fingerprints": "Reading enrolled probe",
    "sidkit_host.holders": "read_holder",
    "sidkit_host.minex": "create_template get_pids match_templates",
    "sidkit_host.secure_messaging.terminal": "trusting",
    "sidkit_host.status_lists": "StatusLists",
}


def load(module, name):
    if module.startswith("sidkit_device"):  # it needs a board, so only its `def` is taken
        source = Path(importlib.util.find_spec(module).origin).read_text()
        namespace = {"DEFAULT_ONE_IN": None}
        exec(re.search(rf"^def {name}\(.*?:$", source, re.MULTILINE | re.DOTALL)[0] + " ...", namespace)
        return namespace
    if module.endswith("pcsc") and not importlib.util.find_spec("smartcard"):
        needs.lacking("pyscard")
    return vars(importlib.import_module(module))


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [(one.name, one.kind, one.default) for one in found if one.name != "self"]


def assert_takes(function, promised, namespace):
    shown, actual = parameters(eval(f"lambda {promised[1:-1]}: None", dict(namespace))), parameters(function)
    assert actual[: len(shown)] == shown
    assert all(default is not inspect.Parameter.empty for _, _, default in actual[len(shown) :])


def test_the_page_lists_exactly_the_names_that_are_kept():
    kept = [(module, name) for module, names in KEPT.items() for name in names.split()]
    assert sorted(row[:2] for row in ROWS) == kept


@pytest.mark.parametrize(("module", "name", "signature", "words"), ROWS, ids=[row[1] for row in ROWS])
def test_each_name_has_the_parameters_and_members_that_the_page_shows(module, name, signature, words):
    namespace = load(module, name)
    thing = namespace[name]
    if signature:
        assert_takes(thing, signature, namespace)
    for member, call in re.findall(r"`\.(\w+)(\(.*?\))?`", words):
        if call:
            assert_takes(getattr(thing, member), call, namespace)
        else:
            assert hasattr(thing, member) or re.search(rf"self\.{member}\b.* = ", inspect.getsource(thing))


def test_the_manual_imports_only_what_is_kept():
    for page in (needs.ROOT / "docs").glob("*.md"):
        for module, names in re.findall(r"^from (sidkit_\S+) import (.*)", page.read_text(), re.MULTILINE):
            for name in names.split(", "):
                is_board = module == "sidkit_device.boards"
                assert is_board or name in KEPT.get(module, "").split() or f"{module}.{name}" in KEPT, (
                    page.name
                )
