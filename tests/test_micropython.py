"""Runs the core's own test files on real MicroPython. Those named *_host.py are for CPython alone."""

import pytest

from support.needs import ROOT, micropython

FOLDER = ROOT / "tests" / "core"
PORTABLE = sorted(path for path in FOLDER.rglob("test_*.py") if not path.stem.endswith("_host"))

RUNNER = """
import sys
tests = {"__name__": "tests"}
exec(open(sys.argv[-1]).read(), tests)
for name in sorted(tests):
    if name.startswith("test_"):
        print(name)
        tests[name]()
"""


@pytest.mark.parametrize("path", PORTABLE, ids=lambda path: str(path.relative_to(FOLDER)))
def test_passes_on_micropython(path):
    ran = [line for line in micropython("-c", RUNNER, path).splitlines() if line.startswith("test_")]
    assert len(ran) == path.read_text().count("\ndef test_") > 0
