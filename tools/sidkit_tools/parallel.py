"""Work spread over the processor's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from sidkit_core.errors import DeviceError

from . import reporting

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
        yield from reporting.progress(map(function, items), description, len(items))
        return
    pool = ProcessPoolExecutor(workers, initializer=_follow_parent)
    try:
        yield from reporting.progress(pool.map(function, items), description, len(items))
    except BrokenExecutor as error:
        raise DeviceError("worker-died", "a worker process was stopped; is the memory full?") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle. If it is killed, a worker would wait for its next item for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
