"""Transactions on the registry's database, with failures turned into plain messages."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import psycopg
from psycopg import IsolationLevel, errors
from psycopg.types.json import set_json_dumps

from registry.db.address import Address
from registry.db.embedded import EmbeddedServer
from registry.db.schema import UPGRADE_LOCK, refuse_newer, require_readable
from registry.errors import DatabaseError, InputError, RefusedError, RegistryError

Connection = psycopg.Connection[tuple[Any, ...]]

URL_VARIABLE = "LOSSREG_DATABASE_URL"
_OLDEST_SERVER = 15
_CONNECT_TIMEOUT_SECONDS = "10"


@dataclass(frozen=True)
class Database:
    """A server of the user's, or the embedded one. Each transaction has its own connection."""

    address: Address
    embedded: EmbeddedServer | None = None

    @classmethod
    def find(cls, url: str | None = None) -> "Database":
        if url := url or os.environ.get(URL_VARIABLE):
            return cls(Address.parse(url))
        return cls.of(EmbeddedServer.at())

    @classmethod
    def of(cls, server: EmbeddedServer) -> "Database":
        return cls(server.address, server)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent, read-only view. It blocks nobody.

        The schema may be newer than we know: read only `api`, or call `refuse_newer` first.
        """
        with plain_errors(), self.connect() as connection:
            connection.isolation_level = IsolationLevel.REPEATABLE_READ
            connection.read_only = True
            begin(connection)
            require_readable(connection)
            yield connection

    @contextmanager
    def writing(self, schema: str) -> Iterator[Connection]:
        """Wait for our turn to write to `catalog` or `model`; then see all that came before."""
        with self.transaction() as connection:
            # Else an upgrade could come between our look at the schema and our writing to it.
            connection.execute(f"SELECT pg_advisory_xact_lock_shared({UPGRADE_LOCK})")
            refuse_newer(connection)
            require_readable(connection)
            connection.execute(f"SELECT {schema}.take_turn()")
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """A transaction on a database that may hold no registry."""
        with plain_errors(), self.connect() as connection:
            begin(connection)
            yield connection

    def connect(self) -> Connection:
        if self.embedded and self.embedded.was_moved():
            self.embedded.start()
        try:
            connection = self._open()
        except psycopg.Error as error:
            if self.embedded is None:
                raise DatabaseError(
                    f"cannot connect to {self.address.url}: {_cause(error)}"
                ) from None
            self.embedded.start()
            with plain_errors():
                connection = self._open()
        if (major := connection.info.server_version // 10_000) < _OLDEST_SERVER:
            connection.close()
            raise DatabaseError(f"PostgreSQL {_OLDEST_SERVER} or later is needed, not {major}")
        set_json_dumps(partial(json.dumps, ensure_ascii=False), connection)
        connection.isolation_level = IsolationLevel.READ_COMMITTED
        return connection

    def _open(self) -> Connection:
        timeout = os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_TIMEOUT_SECONDS)
        return psycopg.connect(
            self.address.conninfo,
            # Behind a pooler, a prepared statement would outlive us and clash with the next one's.
            prepare_threshold=None,
            client_encoding="UTF8",
            fallback_application_name="lossreg",
            connect_timeout=self.address.public.get("connect_timeout", timeout),
        )


def begin(connection: Connection) -> None:
    """Open a transaction in which a server's own defaults do not change what we read.

    The settings end with it, because a pooler hands the session on to other clients.
    JIT only slows queries this small.
    """
    connection.execute(
        "SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO'; "
        "SET LOCAL extra_float_digits = 1; SET LOCAL jit = off"
    )


def one(connection: Connection, query: str, *parameters: object) -> Any:
    """The first value of a query's first row; None if it has no rows."""
    row = connection.execute(query, parameters or None).fetchone()
    return row[0] if row else None


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        raise plain_error(error) from error
    except UnicodeEncodeError as error:
        raise InputError("a name or message is not valid Unicode text") from error


def plain_error(error: psycopg.Error) -> RegistryError:
    cause = _cause(error)
    if isinstance(error, errors.InsufficientPrivilege):
        needs = {"api": "lossreg_reader", "catalog": "lossreg_curator", "model": "lossreg_admin"}
        role = needs.get(cause.rpartition("schema ")[2])
        need = f"the role {role}" if role else "more rights, usually those of the registry's owner"
        return DatabaseError(
            f"your database user lacks the right to do this ({cause}); it needs {need}"
        )
    if isinstance(error, errors.ReadOnlySqlTransaction):
        return DatabaseError("this server is read-only, as a replica is; write to the primary")
    if isinstance(error, errors.LockNotAvailable):
        return DatabaseError(
            "timed out waiting for a lock that another client holds; nothing was changed"
        )
    if isinstance(error, psycopg.IntegrityError | psycopg.DataError):
        return RefusedError(f"the database refused the change: {cause}")
    if isinstance(error, psycopg.OperationalError):
        return DatabaseError(f"the database broke off: {cause}. Nothing is left half-written.")
    return DatabaseError(f"the database reported an error: {cause}")


def _cause(error: psycopg.Error) -> str:
    return (error.diag.message_primary or str(error)).partition("\n")[0].strip()
