import pytest

from sidkit_core.records import minutiae_record
from support.specimens import template


@pytest.fixture(scope="session")
def write_source():
    def write(folder, collections=("a", "b"), people=5, change=lambda finger: finger):
        """Fill a folder with three impressions of two fingers of each person."""
        for index, collection in enumerate(collections):
            (folder / collection).mkdir(parents=True, exist_ok=True)
            for person, position, k in ((p, f, k) for p in range(people) for f in (2, 7) for k in (1, 2, 3)):
                view = change(template(100 * index + person, k, position, count=24))
                record = minutiae_record.encode(minutiae_record.MinutiaeRecord([view], 500, 500))
                (folder / collection / f"{person:03d}-{position:02d}_{k}.fmr").write_bytes(record)
        return folder

    return write
