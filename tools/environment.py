"""Keeps `.venv` in step with the checkout, for tools/run and tools/test. It talks on standard error only."""

import fcntl
import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PROGRAMS = VENV / "bin"

_FAILED = 3


def say(text: str) -> None:
    print("sidkit: " + text, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    words = [str(word) for word in command]
    return not subprocess.call(words, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr)


def prepare(extras: "set[str]") -> None:
    """Install the project with these extras, unless that has been done since its build last changed."""
    if sys.platform == "darwin" or (shutil.which("cc") and Path("/usr/include/PCSC/winscard.h").exists()):
        extras = extras | {"card"}  # pyscard has no wheel for Linux
    kernels = sorted((ROOT / "core").rglob("*.pxd"))
    inputs = [ROOT / "pyproject.toml", *kernels, *(kernel.with_suffix(".py") for kernel in kernels)]
    digest = hashlib.sha256(bytes(ROOT) + b"".join(path.read_bytes() for path in inputs)).hexdigest()
    stamp = VENV / "installed"
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two commands may start at once
        installed = set(stamp.read_text().split()) if stamp.exists() else set()
        if extras | {digest} <= installed:
            return
        say("setting up .venv, which takes a few minutes the first time")
        stamp.unlink(missing_ok=True)
        for compiled in (ROOT / "core").rglob("*.so"):
            compiled.unlink()  # it would hide its source if the compiler has gone
        if not (PROGRAMS / "pip").exists() and not succeeds(_python(), "-m", "venv", VENV):
            _give_up("cannot make .venv; on Debian and Ubuntu, install python3-venv")
        pip = [PROGRAMS / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if not succeeds(*pip, "--editable", f".[{','.join(sorted(extras))}]"):
            _give_up("pip could not install the project; its reason is above")
        stamp.write_text(" ".join([digest, *sorted(extras)]))


def _python() -> str:
    if sys.version_info[:2] >= (3, 11):  # noqa: UP036 (an older Python may be running this)
        return sys.executable
    found = [path for minor in range(11, 20) if (path := shutil.which(f"python3.{minor}"))]
    if not found:
        _give_up("Python 3.11 or later is needed")
    return found[0]


def _give_up(reason: str) -> None:
    say(reason)
    sys.exit(_FAILED)
