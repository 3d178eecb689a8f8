"""How the register and its status lists scale.

    python tests/benchmarks/register.py [sqlite|postgresql] [SIZE...]

The register is filled in bulk with the rows that `add` writes. Each step then runs in a process of its own,
and its CPU time is given with its ratio to the first size. A server's own CPU time is not counted, so the
enquiries' median wall time is given too.
"""

import multiprocessing
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from sqlalchemy import select

from sidkit_core.records import holder
from sidkit_host.status_lists import open_list, read_key
from sidkit_tools.register import lifecycle, tables
from sidkit_tools.register.export import export
from sidkit_tools.register.office import Office
from sidkit_tools.register.seafarers import Seafarer
from sidkit_tools.register.signing import SigningKey, new_key
from support import postgresql, specimens

SPECIMEN = specimens.document()
SAMPLES, BULK = 500, 5000


def document(person):
    """Everybody shares two fingers, and a payload that differs in its number alone."""
    return SPECIMEN.replace(
        holder=specimens.holder(person),
        payload=SPECIMEN.payload[: -holder.SIZE] + person.to_bytes(holder.SIZE, "big"),
    )


def fill(office, start, end):
    for first in range(start, end, BULK):
        with office.database.writing() as connection:
            secret = connection.scalar(select(tables.hash_key))
            documents = [document(person) for person in range(first, min(first + BULK, end))]
            rows = [lifecycle.rows_of(each, Seafarer(each.holder, secret), None) for each in documents]
            connection.execute(tables.documents.insert(), [row for row, _ in rows])
            connection.execute(tables.biometrics.insert(), [row for _, row in rows])


def enquiries(office, size, folder):
    waits = []
    for person in random.Random(1).sample(range(size), SAMPLES):
        start = time.perf_counter()
        assert lifecycle.enquire(office, f"608/X{person:08d}")
        waits.append(time.perf_counter() - start)
    return SAMPLES, f"median wait {statistics.median(waits) * 1000:.1f} ms"


def replacements(office, size, folder):
    waits = []
    for person in random.Random(size).sample(range(size), SAMPLES):
        new = document(person).replace(
            holder=specimens.holder(person, document_number=f"{size % 997:03x}{person:06x}")
        )
        start = time.perf_counter()
        assert len(lifecycle.add(office, new)) == 2
        waits.append(time.perf_counter() - start)
    return SAMPLES, f"median wait {statistics.median(waits) * 1000:.1f} ms"


def exporting(office, size, folder):
    export(office, SigningKey((folder / "key").read_bytes()), folder / "list", 30, folder / "key")
    return 1, f"{(folder / 'list').stat().st_size / 1e6:.1f} MB"


def list_look_ups(office, size, folder):
    with open_list(folder / "list", read_key(folder / "public")) as status_list:
        for person in random.Random(2).choices(range(size), k=20 * SAMPLES):
            assert status_list.look_up(document(person), specimens.TODAY).as_issued
        return 20 * SAMPLES, f"{status_list.summary.depth + 1} pages each"


def measured(step, where, size, folder):
    with closing(Office(where, "chief")) as office:
        start = time.process_time()
        count, remark = step(office, size, folder)
        return (time.process_time() - start) / count, peak_megabytes(), remark


def peak_megabytes():
    """getrusage would give the parent's peak, which a new process inherits."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def main(kind="sqlite", *sizes):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        where = str(folder / "sid.db")
        if kind == "postgresql":
            server = stack.enter_context(postgresql.server())
            server.new_accounts("chief")
            where = server.url(server.new_database("chief"))
        (folder / "key").write_bytes(new_key())
        (folder / "public").write_bytes(SigningKey((folder / "key").read_bytes()).public_pem)
        office = stack.enter_context(closing(Office(where, "chief")))
        office.found()
        filled, first = 0, {}
        for size in map(int, sizes or (100_000, 1_000_000)):
            fill(office, filled, size)
            filled = size
            for step in (enquiries, replacements, exporting, list_look_ups):
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    seconds, peak, remark = pool.submit(measured, step, where, size, folder).result()
                ratio = seconds / first.setdefault(step, seconds)
                cost = f"{seconds * 1000:9.2f} ms  x{ratio:<5.2f} {peak:4.0f} MB"
                print(
                    f"{size:>9,} {step.__name__:<14}{cost}  {remark}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
