"""Real processes, killed at random moments and racing each other."""

import multiprocessing
import os
import random
import signal
import time
from contextlib import suppress

from sqlalchemy import Engine, event

from sidkit_core.errors import InputError
from sidkit_tools.issuer.register import lifecycle
from sidkit_tools.issuer.register.office import Office
from support import specimens

SEAFARERS = 3
FINGERS = [specimens.template(1, 0, position, count=12) for position in (2, 7)]
processes = multiprocessing.get_context("fork")


def write(where, writer, count, told, fatal_step=None):
    """Give the same few seafarers one new document after another, and tell of each once it is committed."""
    steps = iter(range(10**9))

    def step(*_):
        if next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    for moment in ("after_cursor_execute", "commit"):
        event.listen(Engine, moment, step)
    office = Office(where, "chief")
    for turn in range(count):
        document = specimens.document(turn % SEAFARERS, FINGERS, document_number=f"{writer}-{turn}")
        record, *_ = lifecycle.add(office, document)
        told.put(record.id)
        with suppress(InputError):  # another writer may have withdrawn it by now
            lifecycle.suspend(office, record.id)
            lifecycle.reinstate(office, record.id)


def started(*arguments):
    process = processes.Process(target=write, args=arguments)
    process.start()
    return process


def drained(told):
    return {told.get() for _ in iter(told.empty, True)}


def check_whole(register, acknowledged):
    """Return the documents' IDs, if none is lost or half entered and each seafarer holds exactly one."""
    ids = {row[0] for row in register.sql("SELECT id FROM documents JOIN biometrics USING (id)")}
    assert ids >= acknowledged
    held = "SELECT count(*) - count(withdrawn_on) FROM documents GROUP BY secondary_identifier"
    assert set(register.sql(held)) <= {(1,)}
    assert register.do("audit")[0]["documents"] == len(ids)
    return ids


def test_writers_at_once_lose_nothing_and_leave_one_document_each(register):
    told = processes.SimpleQueue()
    writers = [started(register.where, writer, 15, told) for writer in "ABC"]
    for writer in writers:
        writer.join()
    assert [writer.exitcode for writer in writers] == [0, 0, 0]
    assert len(check_whole(register, drained(told))) == 45


def test_a_kill_after_any_statement_of_a_replacement_loses_nothing(register):
    told = processes.SimpleQueue()
    started(register.where, "first", SEAFARERS, told).join()
    for step in range(100):
        writer = started(register.where, step, 1, told, step)
        writer.join()
        assert writer.exitcode == -signal.SIGKILL
        acknowledged = drained(told)
        assert register.sql("SELECT count(*) FROM documents WHERE withdrawn_on IS NULL") == [(SEAFARERS,)]
        if f"608/{step}-0" in acknowledged:
            break
    assert step > 15
    assert len(check_whole(register, acknowledged)) == SEAFARERS + 1


def test_kills_at_random_moments_lose_nothing(register):
    chance, acknowledged = random.Random(185), set()
    for attempt in range(6):
        queues = [processes.SimpleQueue() for _ in "AB"]
        writers = [
            started(register.where, f"{attempt}{name}", 10**6, told)
            for name, told in zip("AB", queues, strict=True)
        ]
        while all(told.empty() for told in queues):
            assert all(writer.is_alive() for writer in writers)
            time.sleep(0.005)
        for writer in writers:
            time.sleep(chance.uniform(0, 0.05))
            writer.kill()
            writer.join()
        acknowledged |= drained(queues[0]) | drained(queues[1])
        check_whole(register, acknowledged)


def test_a_killed_init_can_be_run_again(empty):
    def found():
        event.listen(Engine, "commit", lambda _: os.kill(os.getpid(), signal.SIGKILL))
        Office(empty.where, "chief").found()

    founder = processes.Process(target=found)
    founder.start()
    founder.join()
    assert founder.exitcode == -signal.SIGKILL
    assert "no register there" in empty.refusal("audit")
    empty.do("init")
    empty.do("audit")
