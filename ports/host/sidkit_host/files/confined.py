"""Runs a library that a small file can crash, or make swell, in a process of its own under caps."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar

from sidkit_core.errors import InputError

MAX_BYTES, MAX_SECONDS = 1_000_000_000, 60

_PATIENCE = 10 * MAX_SECONDS  # by the clock, for a system that has no caps
_CODE = f"import {__name__} as confined; confined._serve()"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Failed(Exception):
    """The library raised an error of its own, or crashed."""


def confined(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    """Return what a module's function returns, or raise its InputError, or Failed."""
    try:
        done = subprocess.run(
            [sys.executable, "-Pc", _CODE],
            input=pickle.dumps((function, args, kwargs)),
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
            capture_output=True,
            timeout=_PATIENCE,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise _too_costly() from None
    if done.returncode > 0 or done.returncode == -signal.SIGSEGV:
        raise Failed(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    if done.returncode:  # C++ and Rust abort when they get no memory
        raise _too_costly()
    result: _Result = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def _too_costly() -> InputError:
    return InputError(
        "too-large", "the file takes too much memory or time to open; save it in a plainer form"
    )


def _serve() -> None:
    if sys.platform != "win32":
        import resource

        caps = {resource.RLIMIT_DATA: MAX_BYTES, resource.RLIMIT_CPU: MAX_SECONDS, resource.RLIMIT_CORE: 0}
        for kind, most in caps.items():
            if not 0 <= resource.getrlimit(kind)[0] <= most:  # a lower cap stays
                with suppress(ValueError):  # not every system has each
                    resource.setrlimit(kind, (most, most))
    function, args, kwargs = pickle.load(sys.stdin.buffer)
    try:
        result = function(*args, **kwargs)
    except InputError as error:
        result = error
    except MemoryError:
        result = _too_costly()
    pickle.dump(result, sys.stdout.buffer)
