"""The kernels' compiled twins: they are used, they are checked, and they are built once."""

import importlib
import inspect
import shutil
import subprocess
import sys
import sysconfig
from array import array

import pytest

from sidkit_core.extract.flow import rescale
from sidkit_core.match.pairing import strike_seeds
from support import needs

CORE = needs.ROOT / "core"
MODULES = sorted(
    ".".join(path.relative_to(CORE).with_suffix("").parts)
    for path in CORE.rglob("*.py")
    if "\n@micropython.viper" in path.read_text()
)


@pytest.fixture(autouse=True)
def compiler():
    needs.program("cc")


@pytest.mark.parametrize("name", MODULES)
def test_the_compiled_kernels_are_the_ones_in_use(name):
    module = importlib.import_module(name)
    for marked in inspect.getsource(module).split("@micropython.viper\ndef ")[1:]:
        assert inspect.isbuiltin(getattr(module, marked.partition("(")[0]))


@pytest.mark.parametrize(
    "call",
    [
        lambda: rescale(bytearray(3), 4, 1, 0, 255),
        lambda: rescale(bytes(4), 4, 1, 0, 255),
        lambda: strike_seeds(array("i", [0]), 2, bytearray([1, 0, 0, 0])),
        lambda: strike_seeds(bytearray(7), 2, bytearray([1, 0, 0, 0])),
    ],
)
def test_a_kernel_cannot_leave_its_buffer_or_write_to_bytes(call):
    with pytest.raises(IndexError):
        call()


def test_an_edit_is_never_hidden_and_only_its_module_is_compiled_again(tmp_path):
    needs.program("cython")
    for folder in ("core", "tools/kernels"):
        shutil.copytree(needs.ROOT / folder, tmp_path / folder)
    before = {path: path.read_bytes() for path in tmp_path.glob("core/**/*.so")}
    edited = tmp_path / "core/sidkit_core/extract/enhancement.py"
    edited.write_text(
        edited.read_text() + "\n\n@micropython.viper\ndef third(x: int) -> int:\n    return x // 3\n"
    )

    def run(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path / "core", text=True).split()

    program = "from sidkit_core.extract.enhancement import third; print(type(third).__name__, third(-4))"
    assert run("-c", program) == ["function", "-2"]
    left_behind = edited.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))  # by the first release
    left_behind.touch()
    run("../tools/kernels/building.py")
    assert run("-c", program) == ["builtin_function_or_method", "-2"]
    assert [path.name.partition(".")[0] for path in before if path.read_bytes() != before[path]] == [
        "_enhancement"
    ]
    assert len(list(tmp_path.glob("build/**/*.pyx"))) == 1
