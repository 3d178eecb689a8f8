"""Work spread over the processor's cores."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from sidkit_core.errors import DeviceError

from . import output

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_WORKERS = 8  # each may hold the network and an image's activations


def mapped(
    function: Callable[[_Item], _Result], items: Sequence[_Item], description: str
) -> Iterator[_Result]:
    """Yield the results in order, with a progress bar. The function and the items must be picklable."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(cores, len(items) // 2, _MOST_WORKERS)
    if workers < 2:
        yield from output.progress(map(function, items), description, len(items))
        return
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield from output.progress(pool.map(function, items), description, len(items))
    except BrokenExecutor as error:
        raise DeviceError("worker-died", "a worker process was stopped; is the memory full?") from error
    finally:
        pool.shutdown(cancel_futures=True)
