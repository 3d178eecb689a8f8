import os
import signal
import subprocess
import sys

import pytest

WAITING = """
import os, time
from sidkit_tools.parallel import mapped
def wait(_):
    os.write(1, b"working\\n")
    time.sleep(100)
if __name__ == "__main__":
    list(mapped(wait, range(4), ""))
"""


def test_workers_end_when_the_command_is_killed(tmp_path):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("one core has no workers")
    (script := tmp_path / "script.py").write_text(WAITING)
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, process_group=0) as command:
        assert command.stdout.readline() == b"working\n"
        command.kill()
        try:
            command.communicate(timeout=30)  # the pipe stays open for as long as any worker lives
        except subprocess.TimeoutExpired:
            os.killpg(command.pid, signal.SIGKILL)
            pytest.fail("a worker outlived the command")
