"""api.events and api.exposure choose the figures that Snapshot chooses."""

import pytest

from registry.catalog.snapshot import Snapshot
from registry.db.bulk import fetch_rows
from registry.db.connection import Database, one
from tests import synthetic
from tests.support import SAMPLES, write


def assert_views_agree(url):
    events, exposures = [], []
    with Database.find(url).reading() as connection:
        for name, event in Snapshot.at(connection).events.items():
            origin, exposed, excluded = event.origin, event.exposures, event.excluded
            losses = event.losses | event.ranges
            whole = {country: fact for (country, area), fact in exposed.items() if not area}
            lost = {(c, measure): f.value for (c, area, measure), f in losses.items() if not area}
            exposures += [
                (name, country, f.mmi, f.people, f.urban, f.source) for country, f in whole.items()
            ]
            places = {*whole, *(country for country, _ in lost), *filter(None, [origin.country])}
            events += [
                (
                    name,
                    origin.time,
                    country,
                    origin.magnitude,
                    lost.get((country, "shaking_deaths")),
                    lost.get((country, "direct_loss")),
                    origin.name,
                    origin.latitude,
                    origin.longitude,
                    bool(excluded),
                )
                for country in places or [None]
            ]
        assert events
        for view, expected in (("events", events), ("exposure", exposures)):
            found = map(tuple, fetch_rows(connection, f"TABLE api.{view}"))
            assert sorted(found, key=by_place) == sorted(expected, key=by_place)


def by_place(row):
    return row[0], [cell for cell in row[1:3] if isinstance(cell, str)]


def test_through_sources_corrections_exclusions_and_reverts(url, registry, tmp_path):
    for sample in ("expocat-workbook.csv", "expocat.csv", "noaa.tsv", "curator.csv"):
        registry.load(SAMPLES / sample)
        assert_views_agree(url)
    registry.load(SAMPLES / "pager-by-country.xml", SAMPLES / "pager-json", "example")
    correction = """
        event_id,time,country,mmi_7,deaths
        198403141020,1984-03-14T10:20:41Z,IT,5000,99
        198403141020,1984-03-14T10:20:41Z,SM,300,0
    """
    corrected = registry.load(write(tmp_path / "correction.csv", correction))
    assert corrected.counts["events"]["changed"] == 1
    registry.catalog.exclude("made-02", message="Disputed")
    assert_views_agree(url)
    registry.catalog.revert(corrected.revision)
    assert_views_agree(url)


@pytest.mark.catalog("expocat")
def test_on_the_real_catalog(url, registry, shared_data):
    registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    assert_views_agree(url)


def rows_handled(plan):
    kept_or_not = sum(n for key, n in plan.items() if key.startswith(("Actual Rows", "Rows Rem")))
    return kept_or_not * plan["Actual Loops"] + sum(map(rows_handled, plan.get("Plans", ())))


def test_work_is_linear_before_there_are_statistics(sql, registry):
    for table in ("origin", "exposure", "loss"):
        sql.execute(f"ALTER TABLE catalog.{table} SET (autovacuum_enabled = off)")
    events = registry.load(synthetic.catalog(per_country=700)).counts["events"]["added"]
    for query, most in {
        "api.events": 100 * events,
        "api.exposure": 100 * events,
        "api.events WHERE country = 'IT'": 100 * events,
        "api.exposure WHERE country = 'IT'": 100 * events,
        "api.events WHERE time BETWEEN '1985-01-01' AND '2015-01-01' AND deaths > 0": 100 * events,
        "api.events WHERE event_id = 's-IT-007'": 200,
        "api.exposure WHERE event_id = 's-IT-007'": 200,
    }.items():
        plan = one(sql, f"EXPLAIN (ANALYZE, TIMING off, FORMAT json) SELECT * FROM {query}")
        assert 0 < rows_handled(plan[0]["Plan"]) < most, query
