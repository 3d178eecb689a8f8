import json
import sqlite3
from contextlib import closing

import pytest

from support import postgresql, specimens
from support.status_lists import private_pem, signing_key


class Register:
    """A register of either kind, reached through the command, or behind its back with SQL."""

    def __init__(self, sidkit, folder, server):
        self.sidkit, self.folder, self.server = sidkit, folder, server
        folder.mkdir()
        self.database = server and server.new_database("chief")
        self.where = server.url(self.database) if server else str(folder / "sid.db")

    def run(self, *arguments, officer="chief"):
        return self.sidkit("register", "--db", self.where, *arguments, "--officer", officer)

    def do(self, *arguments, officer="chief", exit_code=0):
        result = self.run(*arguments, "--json", officer=officer)
        assert result.exit_code == exit_code, result.output
        return [json.loads(line) for line in result.stdout.splitlines()]

    def refusal(self, *arguments, officer="chief"):
        result = self.run(*arguments, officer=officer)
        assert (result.exit_code, result.stdout) == (2, ""), result.output
        return result.stderr

    def file(self, person=1, **changes):
        path = self.folder / f"{len(list(self.folder.glob('*.bin')))}.bin"
        path.write_bytes(specimens.payload(person, **changes))
        return path

    def status(self, subject, today="2026-06-01"):
        result = self.run("status", subject, "--today", today, "--json")
        status = json.loads(result.stdout)["document_status"]
        assert result.exit_code == (status != "valid")
        return status

    def export(self, name="sid.list"):
        """Return the paths of a new list and of the public key."""
        private, public = self.folder / "issuer.key", self.folder / "issuer.pub"
        private.write_bytes(private_pem())
        public.write_bytes(signing_key().public_pem)
        self.do("export", "--key", private, "--out", self.folder / name)
        return self.folder / name, public

    def sql(self, statement, account="chief"):
        server = self.server
        opened = (
            server.connect(self.database, account)
            if server
            else sqlite3.connect(self.where, isolation_level=None)
        )
        with closing(opened) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else cursor.rowcount


@pytest.fixture(scope="session")
def server():
    with postgresql.server("fsync=off") as running:
        running.new_accounts("chief", "deputy", "desk", "duty", "outsider")
        yield running


@pytest.fixture
def place(request, sidkit, tmp_path):
    """Make a place of either kind for a register to go."""

    def make(kind, name="register"):
        return Register(
            sidkit, tmp_path / name, request.getfixturevalue("server") if kind == "postgresql" else None
        )

    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def empty(request, place):
    return place(request.param)


@pytest.fixture
def register(empty):
    empty.do("init")
    return empty
