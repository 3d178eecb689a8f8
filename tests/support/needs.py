"""What a test needs from outside the project, and what happens where that is missing."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def lacking(what):
    """Skip for want of a system package; in CI, where all of them must be installed, fail."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed", allow_module_level=True)


def program(name):
    """Return the path of a program in this environment or on the PATH."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return shutil.which(name, path=path) or lacking(name)


def exported_leader():
    """Return LEADER as the afis package exports it to ONNX."""
    return Path(distribution("afis").locate_file("afis/weights/leader/LEADER.onnx")).read_bytes()


def data_folder():
    """Return the folder of real fingerprints and other people's records, which we may not ship."""
    folder = Path(os.environ.get("SIDKIT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("SIDKIT_DATA does not name the folder of outside test data", allow_module_level=True)
    return folder


def micropython_command(*arguments, heap="2m"):
    """Return it and its environment: the unix port, with the core, the handheld and the tests' helpers."""
    path = ":".join([str(ROOT / "core"), str(ROOT / "ports/device"), str(ROOT / "tests"), ".frozen"])
    command = [program("micropython"), "-X", f"heapsize={heap}", *map(str, arguments)]
    return command, {**os.environ, "MICROPYPATH": path}


def micropython(*arguments, heap="2m", **options):
    command, environment = micropython_command(*arguments, heap=heap)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
