"""The database itself keeps history from changing, even for the owner."""

from datetime import date

import psycopg
import pytest
from psycopg.errors import CheckViolation, RestrictViolation

from registry.db.connection import one
from registry.db.tables import metadata
from tests import noaa_export
from tests.alerts.support import fill_alerts
from tests.db.helpers import ACTIVATE, NOTES, OPEN_REVISION, contents
from tests.support import SAMPLES

OPEN_VERSION = """
    INSERT INTO model.version (kind, method, settings, software, content_hash, message)
    VALUES ('fatality', 'import', '{}', '', '', '')
"""


@pytest.fixture
def filled(registry, sql, load, tmp_path):
    """A row in every table, so that a change has something to change."""
    registry.load(SAMPLES / "expocat.csv", SAMPLES / "expocat-workbook.csv", SAMPLES / "noaa.tsv")
    rows = [
        noaa_export.row(time, -30, -71)
        for time in ("1999-03", "1999-05-06 07:08", "2001-01-02 03:04")
    ]
    registry.load(noaa_export.write(tmp_path / "noaa.tsv", rows))
    registry.catalog.exclude("198403141020", message="Disputed")
    registry.catalog.link("noaa-19840314102041", None)
    load(f"""
        event_id,time,country,mmi_9,deaths
        held,2001-01-01,IT,5000000000,
        young,{date.today()},IT,0,3
        withdrawn,2002-01-01,IT,1000,3
    """)
    load("event_id,time,country,mmi_9\nwithdrawn,2002-01-01,IT,1000", replace=True)
    registry.catalog.accept(checks="nobody-exposed")
    registry.models.import_files("analytical-example")
    with sql.transaction():
        sql.execute("SET LOCAL session_replication_role = replica")  # a fit would take seconds
        sql.execute(
            "INSERT INTO model.outlook_case "
            "VALUES ('outlook', 1, 'shakemap', 1, 'a', now(), 6, 'IT', '[]', false, 0, 0)"
        )
    fill_alerts(registry, sql, tmp_path)


def test_no_table_can_be_updated_emptied_or_truncated(sql, url, filled):
    before = contents(url)
    # Only a sync has addresses to record.
    history = [name for name in metadata.tables if not name.startswith(NOTES)]
    assert [name for name in history if not before[name]] == ["catalog.source_address"]
    for name in history:
        column = metadata.tables[name].columns[0].name
        for statement in (
            f"UPDATE {name} SET {column} = {column}",
            f"DELETE FROM {name}",
            f"TRUNCATE {name} CASCADE",
        ):
            with pytest.raises(RestrictViolation):
                sql.execute(statement)
    assert contents(url) == before


def test_nothing_can_be_added_to_a_finished_version_or_revision(sql, filled):
    additions = {
        "model.curve": '{"name": "new"}',
        "model.fitted_event": '{"event": "new"}',
        "model.inventory": '{"building_type": "new"}',
        "model.damage_rate": '{"grade": "new"}',
        "model.casualty_rate": '{"grade": "new"}',
        "model.building_type": '{"code_level": "new"}',
        "model.active_parameter": '{"kind": "analytical"}',
        "catalog.event": '{"id": "new"}',
        "catalog.loss": '{"area": "new"}',
        "catalog.exposure": '{"area": "new"}',
        "catalog.gdp": '{"year": 1900}',
        "catalog.source_file": '{"position": 99}',
    }
    for table, change in additions.items():
        row = f"SELECT (jsonb_populate_record(t, '{change}')).* FROM {table} t LIMIT 1"
        with pytest.raises(RestrictViolation):
            sql.execute(f"INSERT INTO {table} {row}")


@pytest.mark.parametrize("table", ["catalog.revision", "model.version"])
def test_what_is_finished_cannot_be_reopened(sql, table):
    with pytest.raises(RestrictViolation):
        sql.execute(f"UPDATE {table} SET sealed = false")


def test_a_fact_is_retired_once_unchanged_and_only_by_the_open_revision(sql, filled):
    change = "UPDATE catalog.wealth_factor SET {} WHERE country = 'IT'".format
    with sql.transaction():
        revision = one(sql, OPEN_REVISION)
        for refused in (f"retired_in = {revision - 1}", f"retired_in = {revision}, alpha = 2"):
            with pytest.raises(RestrictViolation), sql.transaction():
                sql.execute(change(refused))
        assert sql.execute(change(f"retired_in = {revision}")).rowcount == 1
        with pytest.raises(RestrictViolation), sql.transaction():
            sql.execute(change("retired_in = NULL"))


def test_a_version_covers_every_country(sql):
    with pytest.raises(CheckViolation, match="must cover every country"):
        sql.execute(OPEN_VERSION)


def test_only_a_finished_version_can_be_activated(sql):
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        sql.execute(ACTIVATE, [2])
    with sql.transaction(force_rollback=True):
        sql.execute(OPEN_VERSION)
        with pytest.raises(RestrictViolation, match="not finished"):
            sql.execute(ACTIVATE, [2])
