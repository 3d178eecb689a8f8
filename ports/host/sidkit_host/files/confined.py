"""Runs a library that a small file can crash, or make swell, in a process of its own under caps."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import ParamSpec, TypeVar

from sidkit_core.errors import InputError, SidkitError

MAX_BYTES, MAX_SECONDS = 1_000_000_000, 60

_PATIENCE = 10  # times as long by the clock, for a system that has no caps
_CODE = f"import {__name__} as confined; confined._serve()"
_ENVIRONMENT = {"RUST_BACKTRACE": "0", "OPENBLAS_NUM_THREADS": "1"}  # each thread would reserve memory

_is_child = False

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Failed(Exception):
    """The library raised an error of its own, or crashed."""


def confined(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    """Return what a module's function returns, or raise its SidkitError, or Failed."""
    if _is_child:  # a child of its own would have the time and the memory over again
        return function(*args, **kwargs)
    return within(MAX_SECONDS, MAX_BYTES, partial(function, *args, **kwargs))


def within(seconds: int, memory: int, function: Callable[..., _Result], *args: object) -> _Result:
    """The same, with caps of the caller's choice on processor time and on bytes."""
    try:
        done = subprocess.run(
            [sys.executable, "-Pc", _CODE, str(seconds), str(memory)],
            input=pickle.dumps(partial(function, *args)),
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            capture_output=True,
            timeout=_PATIENCE * seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise too_costly() from None
    if done.returncode > 0 or done.returncode == -signal.SIGSEGV:
        raise Failed(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    if done.returncode:  # C++ and Rust abort when they get no memory
        raise too_costly()
    result: _Result = pickle.loads(done.stdout)
    if isinstance(result, SidkitError):
        raise result
    return result


def too_costly() -> InputError:
    return InputError(
        "too-large", "the file takes too much memory or time to open; save it in a plainer form"
    )


def _serve() -> None:
    global _is_child
    _is_child = True
    seconds, memory = map(int, sys.argv[1:])
    if sys.platform != "win32":
        import resource

        caps = {resource.RLIMIT_DATA: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
        for kind, most in caps.items():
            if not 0 <= resource.getrlimit(kind)[0] <= most:  # a lower cap stays
                with suppress(ValueError):  # not every system has each
                    resource.setrlimit(kind, (most, most))
    try:
        result = pickle.load(sys.stdin.buffer)()
    except SidkitError as error:
        result = error
    except MemoryError:
        result = too_costly()
    pickle.dump(result, sys.stdout.buffer)
