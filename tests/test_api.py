"""docs/api.md is a promise. Names and optional parameters may be added; none may go or change."""

import copy
import importlib
import importlib.util
import inspect
import json
import pickle
import re
from pathlib import Path

import pytest

from sidkit_core.match.matcher import score
from sidkit_core.minutiae import Template
from support import needs
from support.specimens import live, template


def rows(page):
    return re.findall(
        r"^\| `(sidkit_[\w.]+)` \| `(\w+)(\(.*?\))?` \| (.*) \|$", page.read_text(), re.MULTILINE
    )


TODAY = rows(needs.ROOT / "docs/api.md")
RELEASED = [row for page in needs.ROOT.glob("tests/released/*/api.md") for row in rows(page)]
ROWS = sorted({*TODAY, *RELEASED})
KEPT = {f"{module}.{name}" for module, name, _, _ in TODAY}


def load(module, name):
    if module.startswith("sidkit_device"):  # it needs a board, so only its `def` is taken
        source = Path(importlib.util.find_spec(module).origin).read_text()
        namespace = {"DEFAULT_ONE_IN": None, "Handheld": object}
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
    for _, kind, default in actual[len(shown) :]:
        assert default is not inspect.Parameter.empty or kind.name.startswith("VAR_")


def test_the_page_still_lists_each_name_that_was_released():
    assert {row[:2] for row in TODAY} >= {row[:2] for row in RELEASED} > set()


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


def test_a_released_main_py_gives_its_settings_in_the_same_order_and_gets_the_same_defaults():
    """`start` passes them on to `assemble`."""
    released = (
        "(board, scanner='stream', scanner_baud=None, sensor='ef01', sensor_baud=None, dpi=(500, 500), "
        "password=0, display='ssd1306', console=False, one_in=DEFAULT_ONE_IN)"
    )
    namespace = load("sidkit_device.assembly", "assemble")
    assert_takes(namespace["assemble"], released, namespace)


def test_a_live_template_can_be_kept_in_the_ways_that_a_plain_one_can():
    probe = live(template(1, 1).minutiae)
    plain = Template(probe.minutiae)
    assert json.dumps(probe, default=vars) == json.dumps(plain, default=vars)
    for kept in (pickle.loads(pickle.dumps(probe)), copy.deepcopy(probe), probe.replace()):
        assert score(template(1), kept) == score(template(1), probe) != score(template(1), plain)


def test_the_manual_imports_only_what_is_kept():
    for page in (needs.ROOT / "docs").glob("*.md"):
        for module, names in re.findall(r"^from (sidkit_\S+) import (.*)", page.read_text(), re.MULTILINE):
            for name in names.split(", "):
                is_board = module == "sidkit_device.boards"
                assert is_board or any(f"{kept}.".startswith(f"{module}.{name}.") for kept in KEPT), page.name
