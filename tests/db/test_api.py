"""The api schema's contract, and what it tells of activations."""

import json
from datetime import timedelta

import psycopg
import pytest

from registry.db.connection import one
from tests.db.helpers import ACTIVATE, PATIENCE

PARAMETERS = (
    "kind version country country_name form theta beta a b zeta zeta_regression alpha theta_se "
    "beta_se n_events objective source region"
)
CONTRACT = {
    "parameters": PARAMETERS,
    "active_parameters": PARAMETERS,
    "parameters_at(now())": PARAMETERS,
    "versions": "kind version active method catalog_revision created_at created_by message",
    "activations": "kind version activated_at activated_by message",
    "events": "event_id time country magnitude deaths loss_usd",
    "estimate('economic', 'IT', '{8}', '{10}')": "version median zeta alert p10 p90 probabilities",
}


def test_promised_columns_come_first_and_in_order(sql):
    for relation, promised in CONTRACT.items():
        columns = [c.name for c in sql.execute(f"SELECT * FROM api.{relation}").description]
        assert columns[: len(promised.split())] == promised.split()


def test_every_view_and_function_has_a_comment(sql):
    query = """
        SELECT relname, obj_description(oid, 'pg_class') FROM pg_class
        WHERE relnamespace = 'api'::regnamespace
        UNION ALL SELECT proname, obj_description(oid, 'pg_proc') FROM pg_proc
        WHERE pronamespace = 'api'::regnamespace
    """
    comments = dict(sql.execute(query))
    assert {"events", "estimate"} <= comments.keys()
    assert [name for name, comment in comments.items() if not comment] == []


def test_functions_pin_their_search_path_and_need_no_extension(sql):
    query = """
        SELECT DISTINCT lanname, 'search_path=pg_catalog, pg_temp' = ANY (proconfig)
        FROM pg_proc JOIN pg_language l ON l.oid = prolang
        WHERE pronamespace::regnamespace::text IN ('api', 'catalog', 'model') ORDER BY 1
    """
    assert sql.execute(query).fetchall() == [("plpgsql", True), ("sql", True)]
    assert sql.execute("SELECT extname FROM pg_extension").fetchall() == [("plpgsql",)]


def test_everything_answers_in_a_read_only_transaction(sql):
    views = "SELECT viewname FROM pg_views WHERE schemaname = 'api'"
    calls = ["loss_rate('semi-empirical', 'IT', 8)", "gdp_per_capita('IT')", "country_code('ITA')"]
    sql.execute("SET default_transaction_read_only = on")
    empty = {
        name
        for name in [*CONTRACT, *calls, *(name for (name,) in sql.execute(views))]
        if not sql.execute(f"SELECT * FROM api.{name} LIMIT 1").fetchone()
    }
    of_events = "events origins event_ids exposure losses loss_ranges usgs_estimates"
    of_alerts = "alerts alert_history alert_ids alert_documents alert_counts alert_deliveries"
    assert empty == {
        *of_events.split(),
        *of_alerts.split(),
        "unplaced_exposure",
        "building_type",
        "held_figures",
        "outlook_cases",
    }


def test_parameters_at_follows_activations_and_rollbacks(sql, registry, second):
    registry.models.activate(second)
    registry.models.rollback("fatality")
    first, activated, undone = [e.activated_at for e in registry.models.history("fatality")][::-1]
    tick = timedelta(microseconds=1)
    query = "SELECT version, count(*) FROM api.parameters_at(%s) WHERE kind = 'fatality' GROUP BY 1"
    moments = first - tick, first, activated - tick, activated, undone - tick, undone
    answers = [sql.execute(query, [moment]).fetchall() for moment in moments]
    assert answers == [[], *([(version, 253)] for version in (1, 1, 2, 2, 1))]


def test_active_parameters_are_those_of_the_active_versions(sql, registry, second):
    registry.models.activate(second)
    active, *others = (
        set(sql.execute(query))
        for query in (
            "TABLE api.active_parameters",
            "SELECT * FROM api.parameters_at(now())",
            "SELECT p.* FROM api.parameters p JOIN api.versions USING (kind, version) WHERE active",
        )
    )
    assert others == [active, active]
    italy = "SELECT theta FROM api.active_parameters WHERE kind = 'fatality' AND country = 'IT'"
    assert one(sql, italy) == 13.5


def test_activations_do_not_bloat_the_active_rows(sql, second, given_url):
    if given_url:
        pytest.skip("on a shared server, open transactions of other tests keep the dead rows")
    size = (
        "SELECT pg_relation_size('model.active_parameter') + pg_relation_size('model.active_rate')"
    )
    before = one(sql, size)
    for version in (2, 1) * 5:
        sql.execute(ACTIVATE, [version])
    assert one(sql, size) <= 1.2 * before


def heard(listener):
    """The payloads up to now. Notifications keep their order, so ours marks the end."""
    payloads = []
    with psycopg.connect(listener.info.dsn, password=listener.info.password) as sender:
        sender.execute("NOTIFY lossreg_activated, 'end'")
    for notice in listener.notifies(timeout=PATIENCE):
        if notice.payload == "end":
            return payloads
        payloads.append(json.loads(notice.payload))
    pytest.fail("the end mark never came")


def test_notify_fires_on_commit_only(sql, url, registry, second):
    sql.execute("LISTEN lossreg_activated")
    with psycopg.connect(url) as writer:
        writer.execute(ACTIVATE, [2])
        assert heard(sql) == []
        writer.rollback()
    assert heard(sql) == []
    registry.models.activate(second)
    registry.models.activate(second)
    registry.models.rollback("fatality")
    assert heard(sql) == [{"kind": "fatality", "version": version} for version in (2, 1)]


def test_a_new_registry_reads_a_version_without_trying_every_curve_for_every_country(sql):
    query = "EXPLAIN ANALYZE SELECT * FROM api.curves WHERE kind = 'fatality' AND version = 1"
    plan = "\n".join(line for (line,) in sql.execute(query))
    assert "actual" in plan
    assert "Rows Removed by Join Filter" not in plan
