"""A real PostgreSQL server of our own, on loopback, for the tests and the benchmark."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from .needs import lacking

PASSWORD = "for-tests-only"


class Server:
    def __init__(self, port):
        self.port = port
        self._numbers = itertools.count()

    def url(self, database, account=None):
        return f"postgresql://{account or ''}:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def connect(self, database, account):
        import psycopg

        return psycopg.connect(self.url(database, account), autocommit=True)

    def new_accounts(self, *names):
        with self.connect("postgres", "postgres") as connection:
            for name in names:
                connection.execute(f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")

    def new_database(self, owner):
        name = f"register{next(self._numbers)}"
        with self.connect("postgres", "postgres") as connection:
            connection.execute(f"CREATE DATABASE {name} OWNER {owner}")
        return name


@contextmanager
def server(*settings):
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
    programs = Path(next(filter(None, found), None) or lacking("postgresql")).resolve().parent
    user = "postgres" if os.getuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            subprocess.run(
                [programs / program, "-D", "data", *arguments],
                cwd=folder,
                user=user,
                check=True,
                capture_output=True,
            )

        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
        run(
            "initdb",
            "--no-sync",
            "--username=postgres",
            "--auth=scram-sha-256",
            "--pwfile=password",
            "--encoding=UTF8",
            "--no-locale",
        )
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        settings = [f"port={port}", "listen_addresses=127.0.0.1", "unix_socket_directories=", *settings]
        run(
            "pg_ctl", "start", "--log=log", "--timeout=300", "-o", " ".join(f"-c {each}" for each in settings)
        )
        try:
            yield Server(port)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")
