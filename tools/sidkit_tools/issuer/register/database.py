"""Transactions on a SQLite file or a PostgreSQL server, with their failures turned into ours."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, IntegrityError, MultipleResultsFound, NoResultFound

from sidkit_core.errors import DeviceError, InputError, SidkitError
from sidkit_host.extras import needs_extra

from .tables import USABLE_VERSIONS, VERSION

BATCH = 500  # rows in memory at a time, where a whole table is read

_PATIENCE = 60  # seconds to wait for another writer
_NO_PRIVILEGE = "42501"


class Database:
    """`where` is a path or a URL. A URL that names no account connects as the officer."""

    def __init__(self, where: str, officer: str) -> None:
        self.path: Path | None = None
        url = _parse(where)
        if url.get_backend_name() == "sqlite":
            self.path = Path(url.database or "")
            self._engine = _sqlite(self.path)
        else:
            self._engine = _postgresql(url.set(username=url.username or officer))

    @property
    def files(self) -> list[str]:
        """What no output may be written over."""
        return [f"{self.path}{ending}" for ending in ("", "-wal", "-shm")] if self.path else []

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Yield a transaction that is on the disk when the block ends, or else never happened."""
        with self._transaction("BEGIN IMMEDIATE", "READ COMMITTED") as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Yield the register as it is at one moment, without holding writers up."""
        with self._transaction("BEGIN", "REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def creating(self, shared: bool = True) -> Iterator[Connection]:
        """Yield the transaction that makes the tables. `shared` lets a file be read while it is written."""
        if self.path:
            _make_private(self.path)
        with self.writing() as connection:
            if inspect(connection).get_table_names():
                raise _occupied()
            _migrate(connection)
            yield connection
        if self.path and shared:
            with self._transaction("PRAGMA journal_mode = WAL"):
                pass

    def check(self, upgrade: bool = True) -> None:
        """Refuse what is not a register, and bring an earlier version up to date."""
        version = None
        if self.path is None or os.path.isfile(self.path):
            with self.snapshot() as connection:
                if {"alembic_version", "log_head"} <= set(inspect(connection).get_table_names()):
                    version = connection.scalar(text("SELECT version_num FROM alembic_version"))
        if version is None:
            raise InputError("no-register", "there is no register there; `sidkit register init` makes one")
        if version == VERSION or (version in USABLE_VERSIONS and not upgrade):
            return
        try:
            with self.writing() as connection:
                _migrate(connection)
        except InputError as error:  # on a server, officers work on until the tables' owner comes
            if error.code != "not-allowed" or version not in USABLE_VERSIONS:
                raise

    @contextmanager
    def _transaction(self, sqlite_opening: str, isolation: str | None = None) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                if self.path:
                    connection.exec_driver_sql(sqlite_opening)
                else:
                    connection.execution_options(isolation_level=isolation)
                yield connection
                connection.commit()
        except DBAPIError as error:
            raise _ours(error) from error
        except (NoResultFound, MultipleResultsFound) as error:
            raise damaged("a row is missing, or is there twice") from error
        except (TypeError, ValueError) as error:
            if not self.path:  # only SQLite lets any value into any column
                raise
            raise damaged("a row holds a value of the wrong kind") from error


def _parse(where: str) -> URL:
    try:
        url = make_url(where) if "://" in where else URL.create("sqlite", database=where)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("sqlite", "postgresql", "postgres"):
        raise _bad_place()
    return url


def _sqlite(path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        # With no isolation level the driver begins nothing by itself; mode=rw makes no file by itself.
        uri = path.absolute().as_uri() + "?mode=rw"
        connection = sqlite3.connect(
            uri, timeout=_PATIENCE, isolation_level=None, check_same_thread=False, uri=True
        )
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    # This URL alone gets the pool for a database in memory, where two transactions share one connection.
    return create_engine("sqlite://", creator=connect, poolclass=QueuePool, hide_parameters=True)


def _postgresql(url: URL) -> Engine:
    defaults = {
        "connect_timeout": "15",
        "client_encoding": "utf8",
        "options": f"-c lock_timeout={_PATIENCE}s",
    }
    url = url.set(drivername="postgresql+psycopg", query={**defaults, **url.query})
    with needs_extra("postgresql"):
        try:
            return create_engine(url, hide_parameters=True)
        except ArgumentError as error:
            raise _bad_place() from error


def _make_private(path: Path) -> None:
    """An empty file is taken over, since that is what an interrupted `init` leaves."""
    try:
        with open(path, "ab", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            if not file.tell() and path.is_file():
                path.chmod(0o600)
    except OSError as error:
        raise InputError("cannot-write", f"cannot write {path}: {error.strerror}") from error


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", f"{__package__}:migrations")
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise InputError("newer-format", "the register is of a later format; update sidkit") from error


def _bad_place() -> InputError:
    return InputError("bad-database", "the register is a file's path, or postgresql://ACCOUNT@HOST/DATABASE")


def _occupied() -> InputError:
    return InputError(
        "already-exists", "there is a database there already; choose a new file or an empty database"
    )


def damaged(cause: str) -> InputError:
    return InputError("damaged-register", f"the register is damaged ({cause}); audit it, or restore a backup")


def _ours(error: DBAPIError) -> SidkitError:
    cause = str(error.orig).partition("\n")[0]  # later lines may quote a row
    sqlite_error = getattr(error.orig, "sqlite_errorname", "")
    if getattr(error.orig, "sqlstate", "") == _NO_PRIVILEGE:
        return InputError("not-allowed", f"the server does not let this account do that: {cause}")
    if sqlite_error == "SQLITE_NOTADB":
        return InputError("no-register", "that file is not a register; choose another")
    if isinstance(error, IntegrityError) and "one_document_each" in cause:
        return InputError("needs-upgrade", "this needs the register upgraded; its owner only has to open it")
    if isinstance(error, IntegrityError) or sqlite_error.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")):
        return damaged(cause)
    return DeviceError("database-failed", f"the database failed: {cause}")
