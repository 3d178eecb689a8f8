"""What a newcomer waits for: the build, a whole `verify`, and `read` on a busy machine.

python tests/benchmarks/startup.py [COMMIT]    # with a commit, the wheel's build is timed against its own
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
SIDKIT = [sys.executable, "-m", "sidkit_tools"]
USUAL = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
USUAL["ORT_DISABLE_TELEMETRY"] = "1"


def run(*command, **options):
    subprocess.run(command, check=True, capture_output=True, **({"env": USUAL} | options))


def ratio(first, second, times=7):
    """Return the ratio of two jobs' median seconds, run in turns."""

    def seconds(job):
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    ours, theirs = zip(*((seconds(first), seconds(second)) for _ in range(times)), strict=True)
    return statistics.median(ours) / statistics.median(theirs)


def processor_seconds_to_build(commit):
    with tempfile.TemporaryDirectory() as folder:
        run("git", "clone", ROOT, folder)
        run("git", "checkout", commit, cwd=folder)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ".", cwd=folder)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def commands():
    run(*SIDKIT, "demo", "--out", ".")
    verify = ratio(
        lambda: run(*SIDKIT, "verify", "card.png", "right-index.png"),
        lambda: run(sys.executable, "-c", "import numpy, PIL.Image, zxingcpp, onnxruntime"),
    )
    print(f"verify: {verify:.1f} times the import of its four libraries")
    busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count())]
    try:
        read = ratio(
            lambda: run(*SIDKIT, "read", "card.png", "--wear"),
            lambda: run(*SIDKIT, "read", "card.png", "--wear", env=USUAL | {"OPENBLAS_NUM_THREADS": "1"}),
            times=5,
        )
    finally:
        for process in busy:
            process.kill()
            process.wait()
    print(f"read on a busy machine: {read:.2f} times the same with one BLAS thread")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        commands()
        os.chdir(ROOT)
    for commit in sys.argv[1:]:
        now, then = processor_seconds_to_build("HEAD"), processor_seconds_to_build(commit)
        print(f"the wheel: {now:.0f} s of processor time against {then:.0f} s at {commit}: {now / then:.2f}")
