"""Whether a database's schema is one that this software can read, or write to."""

from typing import Any

import psycopg
from psycopg import sql

from registry.errors import DatabaseError

REVISIONS = ("0001", "0002", "0003")
"""Every migration, oldest first. Kept here so that a read need not import Alembic."""

VERSION_SCHEMA = "migration"
ALL_SCHEMAS = ("api", "alerts", "model", "catalog", VERSION_SCHEMA)

UPGRADE_LOCK = "hashtext('lossreg'), hashtext('upgrade')"
"""The key of an advisory lock, which writers share and an upgrade holds alone."""

# Later releases write this and earlier ones read it, so its wording is fixed.
_SIGNATURE = "Schema {revision}, installed by loss-registry {release}"


def installed_revision(connection: psycopg.Connection[Any]) -> str | None:
    if connection.execute("SELECT to_regclass('api.schema_version')").fetchone() == (None,):
        return None
    row = connection.execute("TABLE api.schema_version").fetchone()
    return str(row[0]) if row else None


def require_readable(connection: psycopg.Connection[Any]) -> None:
    """Enough for reading `api`. A newer schema will do, since migrations only add to `api`."""
    revision = installed_revision(connection)
    if revision in REVISIONS[:-1]:
        raise DatabaseError(
            f"the database's schema ({revision}) is older than this software's ({REVISIONS[-1]}); "
            "take a backup, then run `lossreg db upgrade`"
        )
    if revision is None or not connection.execute("SELECT 1 FROM api.countries LIMIT 1").fetchone():
        raise DatabaseError("this database holds no registry yet; run `lossreg init`")


def refuse_newer(connection: psycopg.Connection[Any]) -> None:
    """Call this before writing, or reading `catalog` or `model`: a migration may change those."""
    revision = installed_revision(connection)
    if revision is None or revision in REVISIONS:
        return
    query = "SELECT obj_description(%s::regnamespace, 'pg_namespace')"
    row = connection.execute(query, [VERSION_SCHEMA]).fetchone()
    signature = (row and row[0]) or ""
    start = _SIGNATURE.format(revision=revision, release="")
    if signature.startswith(start):
        needed = f"{signature.removeprefix(start)} or later"
    else:
        needed = f"one that knows schema {revision}"
    raise DatabaseError(
        f"the database's schema ({revision}) is newer than this software's ({REVISIONS[-1]}), "
        f"which can only estimate and read versions there; install a newer loss-registry: {needed}"
    )


def sign(connection: psycopg.Connection[Any], release: str) -> None:
    """Note which release brought the schema, so that older ones can say what to install."""
    signature = _SIGNATURE.format(revision=installed_revision(connection), release=release)
    statement = sql.SQL("COMMENT ON SCHEMA {} IS {}")
    connection.execute(statement.format(sql.Identifier(VERSION_SCHEMA), signature))
