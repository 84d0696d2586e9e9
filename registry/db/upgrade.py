"""Bring the schema up to date with Alembic."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from threading import Lock
from typing import cast

import psycopg
import sqlalchemy
from alembic import command
from alembic.config import Config

from registry.db.connection import Connection, Database, begin, one, plain_error, plain_errors
from registry.db.roles import grant_rights, require_owner
from registry.db.schema import UPGRADE_LOCK, VERSION_SCHEMA, installed_revision, refuse_newer, sign

LOCK_TIMEOUT_SECONDS = 30.0
TAKE_UPGRADE_LOCK = f"SELECT pg_advisory_xact_lock({UPGRADE_LOCK})"
# Until autovacuum first comes by, the planner takes these tables to hold one row each, and joins
# every curve to every country.
_GATHER_STATISTICS = "ANALYZE (SKIP_LOCKED) model.curve, model.country_curve, catalog.country"
# Alembic keeps the running migration in module globals.
_ALEMBIC = Lock()


@dataclass(frozen=True)
class Upgrade:
    """The schema's revision before and after."""

    before: str | None
    after: str | None
    administrator_sql: str | None
    """What to run where we may not create the roles."""


def alembic_config() -> Config:
    package = Path(__file__).parents[1]
    # In a wheel the migrations are inside the package; in a checkout, beside it.
    folder = next(path for path in (package, package.parent) if (path / "migrations").is_dir())
    config = Config()
    config.set_main_option("script_location", str(folder / "migrations").replace("%", "%%"))
    return config


def upgrade(
    database: Database,
    lock_timeout: float = LOCK_TIMEOUT_SECONDS,
    then: Callable[[Connection], None] | None = None,
) -> Upgrade:
    """Apply the missing migrations and the roles' rights, and run `then`, in one transaction."""
    notes: list[str] = []
    with upgrading(database, lock_timeout, warn=notes.append) as wrapped:
        connection = _unwrapped(wrapped)
        before = installed_revision(connection)
        config = alembic_config()
        config.attributes["connection"] = wrapped
        with _ALEMBIC:
            command.upgrade(config, "head")
        if then:
            then(connection)
        connection.execute(_GATHER_STATISTICS)
        after = installed_revision(connection)
    return Upgrade(before, after, notes[0] if notes else None)


@contextmanager
def upgrading(
    database: Database,
    lock_timeout: float = LOCK_TIMEOUT_SECONDS,
    *,
    warn: Callable[[str], None],
) -> Iterator[sqlalchemy.Connection]:
    """A transaction that holds the upgrade lock, and grants the rights before it commits."""
    engine = sqlalchemy.create_engine(
        "postgresql+psycopg://", creator=database.connect, poolclass=sqlalchemy.NullPool
    )
    try:
        with plain_errors(), engine.begin() as wrapped:
            connection = _unwrapped(wrapped)
            begin(connection)
            timeout = f"{max(1, round(lock_timeout * 1000))}ms"
            connection.execute("SELECT set_config('lock_timeout', %s, true)", [timeout])
            connection.execute(TAKE_UPGRADE_LOCK)
            require_owner(connection)
            refuse_newer(connection)
            if not one(connection, "SELECT to_regnamespace(%s)", VERSION_SCHEMA):
                connection.execute(f"CREATE SCHEMA {VERSION_SCHEMA}")
            before = installed_revision(connection)
            yield wrapped
            if after := installed_revision(connection):
                if after != before:
                    sign(connection, version("loss-registry"))
                if sql := grant_rights(connection):
                    warn(sql)
    except sqlalchemy.exc.DBAPIError as error:
        raise plain_error(cast(psycopg.Error, error.orig)) from error


def _unwrapped(wrapped: sqlalchemy.Connection) -> Connection:
    return cast(Connection, wrapped.connection.driver_connection)
