"""Fuzzes our parsers with atheris: `python tests/fuzz [HARNESS...] [--seconds N]`. Exits 1 on a finding."""

import argparse
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

sys.path[0] = str(Path(__file__).parents[1])

from fuzz.harness import NAMES, Harness  # noqa: E402

SLOW_SECONDS = 5  # of CPU, for one input in instrumented code
MEMORY_MB = 2048
PACKAGES = ["sidkit_core", "sidkit_host", "sidkit_kiosk", "sidkit_tools"]


class TooSlow(BaseException):
    """Not an Exception, so that no parser takes it for damage in its input."""


def interrupt(*_):
    raise TooSlow


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def save(error, data, folder, known):
    """Keep one input for each place that fails, so that one finding does not hide the next."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([frame for frame in frames if "sidkit_" in frame.filename] or frames)[-1]
    path = folder / f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.name}"
    if path not in known:
        known.add(path)
        path.write_bytes(data)
        print(f"FINDING {path}", *traceback.format_exception(error, limit=-6), sep="\n", flush=True)


def fuzz(name, seconds, folder):
    import atheris

    with atheris.instrument_imports(include=PACKAGES):
        harness = Harness(name)
        for seed in harness.seeds:  # some modules are imported only when they are used
            harness.run(seed)
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(harness.seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    start, runs, findings = cpu_seconds(), 0, set()
    signal.signal(signal.SIGPROF, interrupt)

    def run(data):
        nonlocal runs
        runs += 1
        try:
            signal.setitimer(signal.ITIMER_PROF, SLOW_SECONDS)
            harness.run(data)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # noqa: BLE001 - a panic in a Rust library is no Exception
            save(error, data, folder, findings)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if (spent := cpu_seconds() - start) > seconds:
            print(f"{name}: {runs:,} runs in {spent:.0f} CPU-seconds, {len(findings)} findings", flush=True)
            os._exit(bool(findings))  # libFuzzer's own limit is by the clock on the wall

    flags = [f"-rss_limit_mb={MEMORY_MB}", f"-artifact_prefix={folder}/", "-timeout=120", "-verbosity=0"]
    atheris.Setup([sys.argv[0], *flags, str(corpus)], run)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser("python tests/fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="HARNESS", help=", ".join(NAMES) + "; by default all")
    parser.add_argument("--seconds", type=int, default=120, help="of CPU, for each harness")
    default = Path(tempfile.gettempdir(), "sidkit-fuzz")
    parser.add_argument("--out", type=Path, default=default, help="for corpora and findings: %(default)s")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one finding again, without atheris")
    options = parser.parse_args()
    if set(options.names) - set(NAMES) or (options.replay and len(options.names) != 1):
        parser.error("the harnesses are " + ", ".join(NAMES) + "; --replay takes one")
    if options.replay:
        return Harness(options.names[0]).run(options.replay.read_bytes())
    if len(options.names) == 1:
        return fuzz(options.names[0], options.seconds, options.out / options.names[0])
    command = [sys.executable, __file__, f"--seconds={options.seconds}", f"--out={options.out}"]
    failed = [name for name in options.names or NAMES if subprocess.call([*command, name])]
    return "look at the findings of " + ", ".join(failed) if failed else 0


sys.exit(main())
