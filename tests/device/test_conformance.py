"""The vectors and the list of files are current, and MicroPython gives the vectors' answers too."""

import json
import runpy
import shutil

import pytest

from sidkit_tools import bundles
from support import cortex_m
from support.needs import ROOT, micropython

DEVICE = ROOT / "ports" / "device"
ANSWERS = DEVICE / "conformance" / "answers.py"
KINDS = ["documents", "scanners", "extraction", "comparison", "pattern", "procedure"]

CHECK = """
import answers
from vectors import VECTORS
for vector in VECTORS:
    answer = getattr(answers, {!r})(vector["given"])
    print("agrees" if answer == vector["expect"] else (vector["name"], answer))
"""


def vectors(kind):
    return json.loads(ANSWERS.with_name(kind + ".json").read_bytes())["vectors"]


def test_the_generated_files_are_current():
    generated = runpy.run_path(str(DEVICE / "regenerate.py"))["generated"]()
    assert {path.stem for path in generated} == {"package", *KINDS}
    stale = [path.name for path, text in generated.items() if path.read_text() != text]
    assert not stale, "if the change is meant, run: .venv/bin/python ports/device/regenerate.py"


@pytest.mark.parametrize("kind", KINDS)
def test_the_unix_port_and_the_code_of_both_picos_agree(tmp_path, kind):
    files = {"answers.py": ANSWERS.read_text(), "vectors.py": f"VECTORS = {vectors(kind)!a}"}
    for name, text in (files | {"main.py": CHECK.format(kind)}).items():
        (tmp_path / name).write_text(text)
    expected = ["agrees"] * len(vectors(kind))
    assert micropython(tmp_path / "main.py", heap="8m").splitlines() == expected
    for arch in ("armv6m", "armv7emsp"):
        assert cortex_m.run(CHECK.format(kind), 1024, files, arch=arch).splitlines() == expected


def test_mip_installs_a_handheld_that_imports(tmp_path, monkeypatch):
    """mpremote's own installer reads package.json, with a folder in place of the board."""
    mip = pytest.importorskip("mpremote.mip")

    class Board:
        def fs_exists(self, path):
            return (tmp_path / path).exists()

        def fs_mkdir(self, path):
            (tmp_path / path).mkdir()

        def fs_writefile(self, path, data, **_options):
            (tmp_path / path).write_bytes(data)

    install, fetched = mip._install_package, []
    monkeypatch.setattr(mip, "_install_package", lambda _board, name, *_rest: fetched.append(name))
    install(Board(), str(DEVICE / "package.json"), None, "lib", None, False)
    assert fetched == ["sdcard"]
    shutil.copy(ROOT / "tests/support/board/bench.py", tmp_path)
    only_lib = "import sys; sys.path[:] = ['', 'lib']\n"
    visit = "from bench import *\nprint(play(see('CHOOSE A PIN')))"
    assert micropython("-c", only_lib + visit, cwd=tmp_path) == "True\n"


def test_the_manifest_freezes_the_same_files(monkeypatch):
    frozen = {}
    monkeypatch.chdir(DEVICE)

    def module(name, base_path):
        frozen[name] = (DEVICE / base_path / name).resolve()

    runpy.run_path("manifest.py", {"module": module})
    assert frozen == {name: path.resolve() for name, path in bundles.sources().items()}
