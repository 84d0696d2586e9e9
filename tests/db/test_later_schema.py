"""Services upgrade one at a time, so today's code meets the schema of a later release."""

import shutil
from pathlib import Path

import psycopg
import pytest

from registry.db import schema, upgrade
from tests.db.helpers import ask, wait_until
from tests.support import ROOT, SAMPLES, Command

MIGRATION = """
from registry.db.scripts import run_scripts

revision, down_revision = "9000", "{latest}"

def upgrade():
    run_scripts(__file__, revision)
"""
EXPOSURE = "--country IT --exposure 7=228060,8=79406,9=41275"


@pytest.fixture(scope="module")
def later(server, initialised, tmp_path_factory):
    """A template that a made-up release 9.0.0 has upgraded."""
    folder = tmp_path_factory.mktemp("later") / "migrations"
    shutil.copytree(ROOT / "migrations", folder)
    (folder / "versions/9000_later.py").write_text(MIGRATION.format(latest=schema.REVISIONS[-1]))
    (folder / "sql/9000").mkdir()
    shutil.copy(Path(__file__).with_name("later_migration.sql"), folder / "sql/9000")
    config = upgrade.alembic_config()
    config.set_main_option("script_location", str(folder))

    def fill(registry):
        registry.load("example")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(upgrade, "alembic_config", lambda: config)
            patch.setattr(upgrade, "version", lambda distribution: "9.0.0")
            assert registry.db.upgrade().after == "9000"

    return server.template(initialised, fill)


@pytest.fixture
def owner(later, new_database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(new_database(later))


@pytest.fixture
def reader(owner, login):
    return Command(login(owner.url, "lossreg_reader")[1])


def test_a_reader_estimates_with_what_is_active(reader, lossreg):
    (estimate,) = reader.json(f"estimate {EXPOSURE} --html alert.html")
    in_sql = "SELECT median FROM api.estimate('fatality', 'IT', '{7,8,9}', '{228060,79406,41275}')"
    assert estimate["fatality"]["model"] == "fatality:2"
    assert estimate["fatality"]["median"] == pytest.approx(ask(reader.url, in_sql), rel=1e-9)
    lossreg("load example")  # an estimate names the catalog's revision
    as_before = "--model fatality:1 --model semi-empirical:1"
    for line in (f"estimate {EXPOSURE} {as_before}", "model show economic"):
        assert reader.json(line) == lossreg.json(line)
    assert reader.json("estimate", SAMPLES / "shakemap-3.xml", "--country", "IT")


def test_a_reader_lists_shows_compares_and_exports(reader):
    for line in ("model list", "model history"):
        assert "injury:1" in reader(line).stdout
    assert "neural" in reader("model show fatality").stdout
    assert "QZ" in [row["country"] for row in reader.csv("model show fatality")]
    for line in ("model diff fatality:1 fatality:2", "model diff fatality:2 fatality:1"):
        assert "IT" in [change["country"] for change in reader.json(line)["countries"]]
    assert "QZ" in reader("model diff fatality:1 fatality:2").stdout
    for name in ("exported.csv", "exported.json", "exported.xml"):
        reader("model export fatality", name)
        assert "QZ" in Path(name).read_text("utf-8")
    assert reader.json("db url")


def test_a_curve_of_an_unknown_form_is_refused_and_not_guessed(reader):
    message = reader.refusal(f"estimate {EXPOSURE} --model fatality:3")
    assert "logistic" in message
    assert "install a newer loss-registry" in message


def test_all_else_refuses_and_says_what_to_install(owner):
    owner("db backup later.dump")
    for line in (
        *("init", "db upgrade", "db restore later.dump", "load example", "load example --dry-run"),
        *("catalog status", "catalog log", "catalog show 197605062000", "catalog diff 1 2"),
        *("catalog check", "catalog export", "catalog revert 2", "catalog link noaa-1 none"),
        *("catalog exclude 197605062000 -m Why", "catalog include 197605062000"),
        *("calibrate fatality", "backtest fatality:1", "model activate fatality:1"),
        *("model rollback fatality", "model import analytical-example", "sync world-bank"),
        *("model reproduce fatality:2", "model report fatality:2 report.html"),
    ):
        assert "install a newer loss-registry: 9.0.0 or later" in owner.refusal(line), line


def test_a_writer_that_waited_for_an_upgrade_looks_again(url, start):
    migrating = "UPDATE migration.alembic_version SET version_num = '9000'"
    with psycopg.connect(url) as upgrading:
        upgrading.execute(f"{upgrade.TAKE_UPGRADE_LOCK}; {migrating}")
        writer = start("load", "example", LOSSREG_DATABASE_URL=url)
        blocked = "SELECT true FROM pg_stat_activity WHERE %s = ANY (pg_blocking_pids(pid))"
        wait_until(
            lambda: writer.poll() is not None or ask(url, blocked, upgrading.info.backend_pid)
        )
    assert "install a newer loss-registry" in writer.communicate()[1]
    assert ask(url, "SELECT max(id) FROM catalog.revision") == 1
