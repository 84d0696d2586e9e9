"""Back up and restore with pg_dump's archive format, which pg_restore can also read alone."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from registry.db.connection import Connection, Database, one, plain_errors
from registry.db.programs import find_program, run_client
from registry.db.roles import create_roles, require_owner
from registry.db.schema import (
    ALL_SCHEMAS,
    REVISIONS,
    VERSION_SCHEMA,
    installed_revision,
    refuse_newer,
)
from registry.db.tables import metadata
from registry.db.upgrade import LOCK_TIMEOUT_SECONDS, TAKE_UPGRADE_LOCK, Upgrade, upgrade
from registry.errors import DatabaseError, FileError, Problem, RefusedError
from registry.formats.files import replacing

_HOLDS_DATA = """
    EXISTS (SELECT FROM catalog.revision WHERE id > 1)
    OR EXISTS (SELECT FROM model.version WHERE version > 1 OR method <> 'published')
"""
_HOLDS_ALERTS = "EXISTS (SELECT FROM alerts.alert)"
# Dropping our schemas would take with it whatever others have built on them or put in them.
_OUTSIDE_DEPENDENT = """
    SELECT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend d
    LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid,
        pg_identify_object(d.refclassid, d.refobjid, 0) used,
        pg_identify_object(
            CASE WHEN r.oid IS NULL THEN d.classid ELSE 'pg_class'::regclass END,
            coalesce(r.ev_class, d.objid), 0
        ) dependent
    WHERE d.deptype = 'n' AND used.schema = ANY (%(ours)s) AND dependent.schema <> ALL (%(ours)s)
    UNION ALL
    SELECT 'table ' || name FROM pg_tables, concat(schemaname, '.', tablename) AS name
    WHERE schemaname = ANY (%(ours)s) AND name <> ALL (%(tables)s)
"""
# Servers before 17 lack the first setting. The second is a note that PostgreSQL 15.20 keeps on
# every column: its own pg_dump leaves it out, ours does not, and other servers refuse it.
_NOT_PORTABLE = re.compile(
    rb"^SET transaction_timeout = 0;$"
    rb"|^ALTER TABLE ONLY \S+ ALTER COLUMN \S+ SET \(pg_attver=\d+\);$",
    re.MULTILINE,
)
# To a listener, a restore is an activation of every kind.
_ANNOUNCE = b"""
    SELECT pg_notify('lossreg_activated', json_build_object('kind', kind, 'version', version)::text)
    FROM api.versions WHERE active;
"""
# The script changes settings, and a pooler hands the session on to other clients.
_LEAVE_SESSION_AS_FOUND = b"RESET ALL;\n"


@dataclass(frozen=True)
class Backup:
    path: Path
    size: int


def backup(database: Database, path: Path) -> Backup:
    """Write one consistent copy of the registry's schemas, with their rights."""
    with database.transaction() as connection:
        if installed_revision(connection) is None:
            raise DatabaseError("this database holds no registry, so there is nothing to back up")
        connection.execute("SELECT FROM model.version LIMIT 0")  # names the role that is missing
        version = connection.info.server_version // 10_000
        address = database.address.as_reached_by(connection)
    if _shares_sessions(database):
        raise RefusedError(
            "pg_dump needs a session of its own, and this address is of a pooler that shares "
            "them; for a backup, connect to the server itself"
        )
    schemas = [f"--schema={name}" for name in ALL_SCHEMAS]
    with replacing(path) as scratch:
        options = ("--format=custom", "--no-password", f"--file={scratch}", *schemas)
        run_client("pg_dump", version, address, *options, "--dbname", address.url)
    return Backup(path, path.stat().st_size)


def restore(database: Database, path: Path) -> Upgrade:
    """Restore, in one transaction, where there is no registry or only what `init` made."""
    with database.transaction() as connection:
        require_owner(connection)
        refuse_newer(connection)
        replace = installed_revision(connection) is not None
        holds_data = _HOLDS_DATA
        if one(connection, "SELECT to_regnamespace('alerts')"):  # an older schema has none
            holds_data += f"OR {_HOLDS_ALERTS}"
        _refuse_overwriting(connection, replace, holds_data)
        denied = create_roles(connection)
        address = database.address.as_reached_by(connection)
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "restore.sql"
        contents = _script(path, script, rights=not denied)
        preamble = _preamble(replace, holds_data)
        script.write_bytes(preamble + contents + _ANNOUNCE + _LEAVE_SESSION_AS_FOUND)
        options = ("--no-psqlrc", "--no-password", "--single-transaction", "--set=ON_ERROR_STOP=1")
        target = ("--file", script, "--dbname", address.url)
        run_client("psql", None, address, *options, *target)
    return upgrade(database)


def _shares_sessions(database: Database) -> bool:
    """Whether two clients can get the same session, as from PgBouncer in transaction mode.

    pg_dump changes settings before its transaction begins. They would reach other clients, and
    the dump itself might be made without them.
    """

    def session(client: Connection) -> int:
        with client.transaction():
            return int(one(client, "SELECT pg_backend_pid()"))

    with plain_errors(), database.connect() as first:
        if session(first) == first.info.backend_pid:
            return False  # a pooler makes up the id that it tells its clients
        with database.connect() as second:
            seen = [(session(first), session(second)) for _ in range(3)]
    # With sessions of their own, the two always see the same two ids.
    return len(set(seen)) > 1 or seen[0][0] == seen[0][1]


def _refuse_overwriting(connection: Connection, installed: bool, holds_data: str) -> None:
    if installed and one(connection, f"SELECT {holds_data}"):
        raise RefusedError(
            "this registry already holds data, and restore never overwrites; restore into an "
            "empty database, or a new LOSSREG_HOME"
        )
    tables = [*metadata.tables, f"{VERSION_SCHEMA}.alembic_version"]
    names = {"ours": list(ALL_SCHEMAS), "tables": tables}
    dependent = connection.execute(_OUTSIDE_DEPENDENT, names).fetchone()
    if installed and dependent:
        raise RefusedError(f"restoring would drop {dependent[0]}; restore into an empty database")


def _preamble(replace: bool, holds_data: str) -> bytes:
    """Look again under the locks: a load may have come in since we first looked."""
    statements = [f"SET lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'", TAKE_UPGRADE_LOCK]
    if replace:
        statements += [
            "SELECT catalog.take_turn(), model.take_turn()",
            f"DO $$ BEGIN IF {holds_data} THEN RAISE 'the registry holds data'; END IF; END $$",
            f"DROP SCHEMA IF EXISTS {', '.join(ALL_SCHEMAS)} CASCADE",
        ]
    return "".join(f"{statement};\n" for statement in statements).encode()


def _script(path: Path, scratch: Path, *, rights: bool) -> bytes:
    options = ["--no-owner", "--file", str(scratch), *([] if rights else ["--no-privileges"])]
    find_program("pg_restore", None, tls=False)  # if there is none, the file is not at fault
    try:
        run_client("pg_restore", None, None, *options, path.absolute())
    except DatabaseError as error:
        raise FileError(Problem(str(path), f"cannot read it as a backup ({error})")) from None
    script = scratch.read_bytes()
    revision = re.search(rb"^COPY migration\.alembic_version .*\n(.+)$", script, re.MULTILINE)
    if not revision:
        raise FileError(Problem(str(path), "this is not the backup of a registry"))
    if (found := revision[1].decode(errors="replace")) not in REVISIONS:
        raise DatabaseError(
            f"the backup's schema ({found}) is newer than this software's ({REVISIONS[-1]}); "
            f"install a newer loss-registry: one that knows schema {found}"
        )
    return _NOT_PORTABLE.sub(b"", script)
