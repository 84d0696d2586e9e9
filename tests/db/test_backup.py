"""`db backup` and `db restore`."""

import json

import psycopg
import pytest

from registry import Registry
from registry.db import backup
from registry.db.address import Address
from registry.db.programs import run_client
from registry.errors import DatabaseError
from tests.db.helpers import PATIENCE, ask, contents
from tests.support import SAMPLES, Command

RIGHTS = """
    SELECT array_agg(line ORDER BY line) FROM (
        SELECT oid::regnamespace, nspname, nspacl FROM pg_namespace
        UNION ALL SELECT relnamespace::regnamespace, relname, relacl FROM pg_class
        UNION ALL SELECT pronamespace::regnamespace, proname, proacl FROM pg_proc
        UNION ALL SELECT relnamespace::regnamespace, relname || '.' || attname, attacl
            FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
    ) AS object (schema, name, acl),
    aclexplode(acl), concat_ws(' ', schema, name, grantee::regrole, privilege_type) AS line
    WHERE schema::text IN ('api', 'catalog', 'model', 'migration')
"""


@pytest.fixture
def dump(registry, tmp_path):
    registry.load(SAMPLES / "curator.csv")
    return registry.db.backup(tmp_path / "registry.dump").path


@pytest.mark.catalog("synthetic")
def test_round_trip_keeps_history_rights_and_guards(url, sql, lossreg, login, new_database):
    admin = Command(login(url, "lossreg_admin")[1])
    admin("load", SAMPLES / "curator.csv", "-m", "Città\n\\.\nSET transaction_timeout = 0;\n")
    admin("catalog revert 3")
    admin("calibrate fatality --country IT --activate")
    admin("model rollback fatality")
    sql.execute("GRANT SELECT ON api.versions TO PUBLIC")
    assert lossreg.json("db backup registry.dump")["size"] > 0

    copy = Command(new_database())
    copy("db restore registry.dump")
    assert contents(copy.url) == contents(url)
    assert ask(copy.url, RIGHTS) == ask(url, RIGHTS)
    assert copy.json("model reproduce fatality:2")["agrees"]
    assert copy.json("load example")["revision"] == 5
    with pytest.raises(psycopg.errors.RestrictViolation):
        ask(copy.url, "DELETE FROM model.activation")


def test_restore_replaces_what_init_made_and_tells_listeners(url, dump, new_database, initialised):
    copy = Command(new_database(initialised))
    with psycopg.connect(copy.url, autocommit=True) as listener:
        listener.execute("LISTEN lossreg_activated")
        copy("db restore", dump)
        heard = [json.loads(n.payload) for n in listener.notifies(timeout=PATIENCE, stop_after=3)]
    assert {"kind": "fatality", "version": 1} in heard
    assert contents(copy.url) == contents(url)


def test_restore_on_a_new_embedded_server(url, dump, new_server, tmp_path, monkeypatch):
    server = new_server(tmp_path / "restored")
    monkeypatch.setenv("LOSSREG_HOME", str(server.home))
    Registry.connect().db.restore(dump)
    assert contents(server.address.url) == contents(url)
    assert ask(server.address.url, "SELECT has_schema_privilege('lossreg_reader', 'api', 'usage')")


def test_restore_never_overwrites(dump, new_database, initialised):
    for line in ("load example", "model import analytical-example"):
        target = Command(new_database(initialised))
        target(line)
        before = contents(target.url)
        assert "already holds data" in target.refusal("db restore", dump)
        assert contents(target.url) == before


def test_restore_spares_a_load_that_comes_meanwhile(dump, new_database, initialised, monkeypatch):
    target, script = Registry.connect(new_database(initialised)), backup._script
    monkeypatch.setattr(
        backup, "_script", lambda *given, **more: target.load("example") and script(*given, **more)
    )
    with pytest.raises(DatabaseError, match="holds data"):
        target.db.restore(dump)
    assert target.catalog.show("197605062000")


def test_restore_spares_what_others_built(dump, new_database, initialised):
    for built in ("view mine", "table model.mine"):
        target = Command(new_database(initialised))
        with psycopg.connect(target.url) as connection:
            connection.execute(f"CREATE {built} AS TABLE api.versions")
        assert built in target.refusal("db restore", dump)


def test_a_restore_that_fails_half_way_changes_nothing(
    sql, url, lossreg, login, new_database, initialised
):
    name, _ = login(url)
    sql.execute(f"GRANT SELECT ON api.events TO {name}")
    lossreg("db backup registry.dump")
    sql.execute(f"DROP OWNED BY {name}; ALTER ROLE {name} RENAME TO {name}_gone")
    try:
        target = Command(new_database(initialised))
        before = contents(target.url)
        assert f'role "{name}" does not exist' in target.refusal("db restore registry.dump")
        assert contents(target.url) == before
    finally:
        sql.execute(f"ALTER ROLE {name}_gone RENAME TO {name}")


def test_files_that_are_no_backup(sql, url, lossreg, dump, new_database, tmp_path):
    target, address = Command(new_database()), Address.parse(url)
    (tmp_path / "cut.dump").write_bytes(dump.read_bytes()[: dump.stat().st_size // 2])
    options = "--format=custom", "--table=model.curve", "--file=other.dump", address.url
    run_client("pg_dump", sql.info.server_version // 10_000, address, *options)
    sql.execute("UPDATE migration.alembic_version SET version_num = '9999'")
    lossreg("db backup newer.dump")
    for file, message in {
        "missing.dump": "cannot read it as a backup",
        "cut.dump": "cannot read it as a backup",
        SAMPLES / "curator.csv": "cannot read it as a backup",
        "other.dump": "not the backup of a registry",
        "newer.dump": "install a newer loss-registry",
    }.items():
        assert message in target.refusal("db restore", file)
    assert "nothing to back up" in target.refusal("db backup empty.dump")


def test_a_failed_backup_keeps_the_old_file(url, lossreg, dump, login, sql):
    name, own_url = login(url, "lossreg_reader")
    sql.execute(f"GRANT USAGE ON SCHEMA model TO {name}; GRANT SELECT ON model.version TO {name}")
    before = dump.read_bytes()
    assert "permission denied" in Command(own_url).refusal("db backup", dump)
    assert dump.read_bytes() == before
    assert list(dump.parent.iterdir()) == [dump]
    assert "cannot write it" in lossreg.refusal("db backup no/such/folder.dump")
