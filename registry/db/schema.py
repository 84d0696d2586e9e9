"""Whether a database's schema is the one that this software needs."""

from typing import Any

import psycopg

from registry.errors import DatabaseError

REVISIONS = ("0001",)
"""Every migration, oldest first. Kept here so that a read need not import Alembic."""

VERSION_SCHEMA = "migration"
ALL_SCHEMAS = ("api", "model", "catalog", VERSION_SCHEMA)


def installed_revision(connection: psycopg.Connection[Any]) -> str | None:
    found = connection.execute("SELECT to_regclass('api.schema_version')").fetchone()
    row = found and found[0] and connection.execute("TABLE api.schema_version").fetchone()
    return str(row[0]) if row else None


def refuse_newer(revision: str | None) -> None:
    if revision is not None and revision not in REVISIONS:
        raise DatabaseError(
            f"the database's schema ({revision}) is newer than this software's ({REVISIONS[-1]}); "
            "install a newer loss-registry"
        )


def require_current(connection: psycopg.Connection[Any]) -> None:
    revision = installed_revision(connection)
    refuse_newer(revision)
    if revision is not None and revision != REVISIONS[-1]:
        raise DatabaseError(
            f"the database's schema ({revision}) is older than this software's ({REVISIONS[-1]}); "
            "take a backup, then run `lossreg db upgrade`"
        )
    if revision is None or not connection.execute("SELECT 1 FROM api.countries LIMIT 1").fetchone():
        raise DatabaseError("this database holds no registry yet; run `lossreg init`")
