"""A program written against a release keeps working. Each folder is a release's: never edit it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from released import offer

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.json"))

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_each_command_takes_what_it_took_and_demands_no_more(release):
    today = dict(offer.commands())
    for name, parameters in json.loads((release / "commands.json").read_bytes()).items():
        for flag, then in parameters.items():
            now = today[name][flag]
            assert now["values"] == then["values"], (name, flag)
            assert now["default"] == then["default"], (name, flag)
            assert not now["choices"] or set(then["choices"] or [None]) <= set(now["choices"]), (name, flag)
        for flag, now in today[name].items():
            assert not now["required"] or parameters[flag]["required"], (name, flag)


def test_no_code_has_gone(release):
    assert set((release / "codes.txt").read_text().split()) - offer.strings() == set()


def test_each_answer_has_its_exit_status_and_its_keys(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    then = json.loads((release / "answers.json").read_bytes())
    for line, now in offer.answers(then):
        assert now["status"] == then[line]["status"], line
        assert set(then[line]["keys"]) - set(now["keys"]) == set(), line


def test_the_python_examples_run_unchanged(release, sidkit, tmp_path):
    assert sidkit("demo", "--out", tmp_path).exit_code == 0
    examples = re.findall(
        r"^```python\n(.*?)^```$", (release / "api.md").read_text(), re.MULTILINE | re.DOTALL
    )
    assert examples
    for code in examples:
        done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
