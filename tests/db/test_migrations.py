"""Migrations, and a schema that is not the software's."""

import os
import subprocess
import sys

import pytest
from alembic.script import ScriptDirectory

from registry.db import schema
from registry.db.upgrade import TAKE_UPGRADE_LOCK, alembic_config
from tests.db.helpers import ask, contents, holding
from tests.support import ROOT, Command

ESTIMATE = "estimate --country IT --exposure 8=1000"


def alembic(url, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "alembic", *arguments],
        cwd=ROOT,
        env=os.environ | {"LOSSREG_DATABASE_URL": url},
        capture_output=True,
        text=True,
    )


def test_revisions_list_the_migrations():
    scripts = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == schema.REVISIONS


@pytest.mark.slow
def test_alembic_upgrades_from_a_checkout_to_the_declared_tables(new_database):
    lossreg = Command(new_database())
    for arguments in (["upgrade", "head"], ["check"]):
        done = alembic(lossreg.url, *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
    assert ask(lossreg.url, "TABLE api.schema_version") == schema.REVISIONS[-1]
    assert "run `lossreg init`" in lossreg.refusal(ESTIMATE)
    assert lossreg.json("init")["created"]


def test_drift_would_be_noticed(sql, url):
    sql.execute("ALTER TABLE catalog.loss ADD note text")
    done = alembic(url, "check")
    assert done.returncode
    assert "remove_column" in done.stdout + done.stderr


def test_init_and_upgrade_are_safe_to_repeat(url, lossreg):
    before = contents(url)
    assert not lossreg.json("init")["created"]
    assert "is up to date" in lossreg("db upgrade").stdout
    assert contents(url) == before


def test_upgrade_gives_up_on_a_lock(new_database):
    lossreg = Command(new_database())
    with holding(lossreg.url, TAKE_UPGRADE_LOCK):
        for seconds in (0, 0.05):
            assert "timed out" in lossreg.refusal("db upgrade --lock-timeout", seconds)
    assert ask(lossreg.url, "SELECT to_regnamespace('api')") is None
    assert "Created schema" in lossreg("db upgrade").stdout


def test_missing_schema(new_database):
    lossreg = Command(new_database())
    for line in (ESTIMATE, "load example", "model list", "calibrate fatality"):
        assert "run `lossreg init`" in lossreg.refusal(line)


def test_older_schema(lossreg, monkeypatch):
    monkeypatch.setattr(schema, "REVISIONS", (*schema.REVISIONS, "9999"))
    for line in (ESTIMATE, "load example"):
        assert "run `lossreg db upgrade`" in lossreg.refusal(line)
    assert lossreg.json("db backup before.dump")["size"] > 0


def test_newer_schema(sql, lossreg):
    sql.execute("UPDATE migration.alembic_version SET version_num = '9999'")
    assert lossreg.json(ESTIMATE)
    for line in ("load example", "init", "db upgrade", "db restore any.dump"):
        assert "install a newer loss-registry" in lossreg.refusal(line)
