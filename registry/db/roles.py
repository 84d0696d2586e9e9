"""The roles. They belong to the whole server, so they are kept out of the migrations."""

from pathlib import Path

from psycopg import errors, sql

from registry.db.connection import Connection, one
from registry.errors import DatabaseError

ROLES = ("lossreg_reader", "lossreg_curator", "lossreg_admin")
"""For people. Each has the rights of the one before."""
SERVICE_ROLES = ("lossreg_watcher", "lossreg_web")


def require_owner(connection: Connection) -> None:
    """A GRANT by anybody else only warns, and would pass for a success."""
    owner = one(
        connection,
        "SELECT pg_get_userbyid(nspowner) FROM pg_namespace "
        "WHERE nspname = 'api' AND NOT pg_has_role(nspowner, 'USAGE')",
    )
    if owner:
        raise DatabaseError(
            f"your database user lacks the right to do this; it needs the registry's owner, {owner}"
        )


def create_roles(connection: Connection) -> list[str]:
    """Create the roles that are missing, and return those that we may not create."""
    existing = {name for (name,) in connection.execute("SELECT rolname FROM pg_roles")}
    denied = []
    for role in (*ROLES, *SERVICE_ROLES):
        if role in existing:
            continue
        try:
            with connection.transaction():
                connection.execute(sql.SQL("CREATE ROLE {} NOLOGIN").format(sql.Identifier(role)))
        except errors.InsufficientPrivilege:
            denied.append(role)
        except (errors.DuplicateObject, errors.UniqueViolation):
            pass  # another database on this server got there first
    return denied


def grant_rights(connection: Connection) -> str | None:
    """Give the roles their rights, or return what an administrator must do instead."""
    rights = Path(__file__).with_name("rights.sql").read_text(encoding="utf-8")
    # A restore on a server without the roles leaves functions open to all, as new ones are.
    schemas = "api, alerts, catalog, model"
    connection.execute(f"REVOKE ALL ON ALL FUNCTIONS IN SCHEMA {schemas} FROM PUBLIC")
    if denied := create_roles(connection):
        return "".join(f"CREATE ROLE {role} NOLOGIN;\n" for role in denied) + f"\n{rights}"
    connection.execute(rights)
    return None
