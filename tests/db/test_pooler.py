"""A real PgBouncer in transaction mode, which hands one session from client to client."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from registry.db import service_account
from tests.db.helpers import PATIENCE, ask, contents, wait_until
from tests.support import SAMPLES, Command, lacking

pytestmark = pytest.mark.slow

SETTINGS = """
[databases]
transaction = {target} pool_mode=transaction
session = {target} pool_mode=session
[pgbouncer]
unix_socket_dir = {folder}
listen_port = 6432
auth_type = any
"""
LEFT_BEHIND = """
    SELECT ARRAY(
        SELECT name FROM pg_prepared_statements
        UNION ALL SELECT name FROM pg_settings WHERE source = 'session' AND setting <> reset_val
            AND name NOT IN ('application_name', 'client_encoding', 'TimeZone', 'DateStyle')
        UNION ALL SELECT mode FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
    )
"""


@pytest.fixture
def direct(new_database):
    return new_database()


@pytest.fixture
def pooled(direct):
    """Gives the URL of the same empty database through PgBouncer, in the mode named."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        lacking("pgbouncer")
    given = conninfo_to_dict(direct)
    kept = given.keys() & {"host", "port", "user", "password", "dbname"}
    target = " ".join(f"{key}='{given[key]}'" for key in kept)
    with tempfile.TemporaryDirectory(prefix="lossreg-", dir="/tmp") as folder:
        settings, user = Path(folder, "pgbouncer.ini"), None
        settings.write_text(SETTINGS.format(target=target, folder=folder))
        if service_account.is_root():
            service_account.hand_over(Path(folder))
            user = service_account.service_user().pw_uid

        def url(mode="transaction"):
            return f"postgresql://anyone@/{mode}?host={folder}&port=6432"

        def answers():
            assert process.poll() is None
            with suppress(psycopg.OperationalError):
                return ask(url(), "SELECT true")

        with subprocess.Popen([program, "--quiet", settings], user=user) as process:
            try:
                wait_until(answers)
                yield url
            finally:
                process.kill()


def test_daily_work_leaves_nothing_in_the_shared_session(pooled, direct):
    lossreg = Command(pooled())
    lossreg("init")
    lossreg("load example", SAMPLES / "curator.csv")
    lossreg("calibrate fatality --country ID --level area")
    with psycopg.connect(direct, autocommit=True) as listener:
        listener.execute("LISTEN lossreg_activated")
        lossreg("model activate fatality:2 --force -m Reviewed")
        (heard,) = listener.notifies(timeout=PATIENCE, stop_after=1)
    assert json.loads(heard.payload) == {"kind": "fatality", "version": 2}
    for line in ("db upgrade", "estimate example", "catalog status", "model reproduce fatality"):
        assert lossreg.json(line) == lossreg.json(line) == Command(direct).json(line)
    assert ask(pooled(), LEFT_BEHIND) == []


@pytest.mark.parametrize(("mode", "hears"), [("transaction", False), ("session", True)])
def test_a_listener_needs_a_session_of_its_own(pooled, direct, mode, hears):
    with psycopg.connect(pooled(mode), autocommit=True) as listener:
        listener.execute("LISTEN lossreg_activated")
        ask(direct, "SELECT pg_notify('lossreg_activated', '')")
        assert any(listener.notifies(timeout=PATIENCE if hears else 0.3, stop_after=1)) == hears


def test_restore_works_but_a_backup_needs_a_session_of_its_own(pooled, url, lossreg):
    lossreg("db backup registry.dump")
    Command(pooled())("db restore registry.dump")
    assert contents(pooled()) == contents(url)
    assert "connect to the server itself" in Command(pooled()).refusal("db backup pooled.dump")
    assert ask(pooled(), LEFT_BEHIND) == []
    assert Command(pooled("session")).json("db backup pooled.dump")["size"]
