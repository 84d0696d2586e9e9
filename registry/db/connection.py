"""Transactions on the registry's database, with failures turned into plain messages."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import psycopg
from psycopg import IsolationLevel, errors
from psycopg.types.json import set_json_dumps
from psycopg_pool import ConnectionPool

from registry.db.address import Address
from registry.db.embedded import EmbeddedServer
from registry.db.schema import UPGRADE_LOCK, refuse_newer, require_readable
from registry.errors import DatabaseError, InputError, RefusedError, RegistryError

Connection = psycopg.Connection[tuple[Any, ...]]

URL_VARIABLE = "LOSSREG_DATABASE_URL"
_OLDEST_SERVER = 15
_CONNECT_TIMEOUT_SECONDS = "10"
_POOL_WAIT_SECONDS = 1.0
# A pool retries at ever longer intervals. Once it gives up, the next call makes it start afresh.
_POOL_RETRY_SECONDS = 3.0
_ROLE_FOR_SCHEMA = {
    "api": "lossreg_reader",
    "catalog": "lossreg_curator",
    "model": "lossreg_admin",
    "alerts": "lossreg_watcher",
}
_READ_ONLY = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
_SETTINGS = (
    "SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO'; "
    "SET LOCAL extra_float_digits = 1; SET LOCAL jit = off"
)


@dataclass(frozen=True)
class Database:
    """A server of the user's, or the embedded one. Threads can share it."""

    address: Address
    embedded: EmbeddedServer | None = None
    pool: ConnectionPool[Connection] | None = None
    """Without one, each transaction opens a connection."""

    @classmethod
    def find(cls, url: str | None = None) -> "Database":
        if url := url or os.environ.get(URL_VARIABLE):
            return cls(Address.parse(url))
        return cls.of(EmbeddedServer.at())

    @classmethod
    def of(cls, server: EmbeddedServer) -> "Database":
        return cls(server.address, server)

    @contextmanager
    def pooled(self, size: int) -> Iterator["Database"]:
        """The same database, with up to `size` connections kept open. They open on demand."""
        if size < 1:
            raise InputError(f"a pool holds at least one connection, not {size}")
        with ConnectionPool[Connection](
            self.address.conninfo,
            kwargs=self._options(),
            configure=_configure,
            min_size=0,
            max_size=size,
            timeout=_POOL_WAIT_SECONDS,
            reconnect_timeout=_POOL_RETRY_SECONDS,
        ) as pool:
            yield replace(self, pool=pool)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent, read-only view. It blocks nobody.

        The schema may be newer than we know: read only `api`, or call `refuse_newer` first.
        """
        with self.transaction(read_only=True) as connection:
            require_readable(connection)
            yield connection

    def look_up(self, query: str, *parameters: object) -> tuple[Any, ...] | None:
        """A query's first row. On a pool, its read-only transaction takes one round trip."""
        if self.pool is not None:
            # After any failure, the long way round recovers or names the cause.
            with suppress(psycopg.Error), self.pool.connection() as connection:
                connection.autocommit = True
                cursor = psycopg.ClientCursor(connection)
                cursor.execute(f"{_READ_ONLY}; {_SETTINGS}; {query}", parameters)
                while cursor.nextset():
                    pass
                return cursor.fetchone()
        with self.reading() as connection:
            return connection.execute(query, parameters).fetchone()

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
    def transaction(self, *, read_only: bool = False) -> Iterator[Connection]:
        """A transaction on a database that may hold no registry."""
        with plain_errors(), ExitStack() as stack:
            connection = self._begin_in_pool(stack, read_only)
            if connection is None:
                connection = stack.enter_context(self.connect())
                begin(connection, read_only=read_only)
            yield connection

    def _begin_in_pool(self, stack: ExitStack, read_only: bool) -> Connection | None:
        """Give None if the pool is busy or closed, or has lost the server.

        The caller then connects by itself. So nested transactions cannot starve each other, the
        embedded server is started again, and a failure names its cause.
        """
        if self.pool is None:
            return None
        try:
            connection = stack.enter_context(self.pool.connection())
            connection.autocommit = False
            begin(connection, read_only=read_only)
        except psycopg.OperationalError:
            stack.close()
            self.pool.check()  # after a restart, the idle connections are broken too
            return None
        return connection

    def connect(self) -> Connection:
        """A session of the caller's own, which is never the pool's."""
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
        return connection

    def _open(self) -> Connection:
        connection = psycopg.connect(self.address.conninfo, **self._options())
        _configure(connection)
        return connection

    def _options(self) -> dict[str, Any]:
        timeout = os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_TIMEOUT_SECONDS)
        return {
            # Behind a pooler, a prepared statement would outlive us and clash with the next one's.
            "prepare_threshold": None,
            "client_encoding": "UTF8",
            "fallback_application_name": "lossreg",
            "connect_timeout": self.address.public.get("connect_timeout", timeout),
        }


def _configure(connection: Connection) -> None:
    set_json_dumps(partial(json.dumps, ensure_ascii=False), connection)
    connection.isolation_level = IsolationLevel.READ_COMMITTED


def begin(connection: Connection, *, read_only: bool = False) -> None:
    """Open a transaction in which a server's own defaults do not change what we read.

    The settings end with it, because a pool hands the session on to other work.
    JIT only slows queries this small.
    """
    connection.execute(f"{_READ_ONLY}; {_SETTINGS}" if read_only else _SETTINGS)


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
        role = _ROLE_FOR_SCHEMA.get(cause.rpartition("schema ")[2])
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
