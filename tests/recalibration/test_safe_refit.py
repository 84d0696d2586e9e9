"""A refit of the world on the real catalogs is safe to put live."""

import pytest

from registry.db.connection import Database
from registry.versions.reading import read_model
from scripts.score_later_events import later_events, score

pytestmark = pytest.mark.slow

NOAA = "noaa/earthquakes-2025-10-29.tsv"
CSV, WORKBOOK = "expocat/EXPO_CAT_2007_12.csv", "expocat/expocat.xlsx"
LANDSLIDE = "198901222302"


def haiti(registry):
    return registry.estimate(country="HT", exposure={8: 981_000, 9: 1_852_000})[0].fatality.median


@pytest.mark.parametrize("files", [[CSV], [WORKBOOK], [CSV, NOAA], [WORKBOOK, NOAA]], ids=" ".join)
def test_anchored_goes_live_and_keeps_the_catastrophes(registry, url, shared_data, files):
    registry.load(*(shared_data / name for name in files))
    for kind in ["fatality", "economic"] if NOAA in files else ["fatality"]:
        assert len(registry.calibrate(kind, method="anchored", activate=True).held_back) <= 5
    assert registry.calibrate("fatality", method="anchored", activate=True).changes == ()
    assert 31_600 < haiti(registry) < 3_160_000

    events = later_events(shared_data / "expocat/expocat-1960-2011.csv")
    with Database.find(url).reading() as connection:
        old, new = (score(read_model(connection, v), events) for v in ("fatality:1", "fatality"))
    assert new["events"] == 611
    assert new["rps"] <= 0.91 * old["rps"]
    assert new["within_10x"] >= old["within_10x"]
    assert new["missed"] <= old["missed"]


@pytest.mark.catalog("expocat")
def test_the_plain_first_calibration_keeps_haiti(registry):
    assert "HT" in registry.calibrate("fatality", activate=True).held_back
    assert 31_600 < haiti(registry) < 3_160_000


@pytest.mark.catalog("expocat")
def test_in_cross_validation_anchored_matches_pooled_and_its_range_is_honest(registry):
    pooled, anchored = registry.backtest("fatality", methods=["pooled", "anchored"]).scores
    assert anchored.measures["rps"] <= pooled.measures["rps"]
    assert anchored.measures["missed_red"] <= pooled.measures["missed_red"]
    assert 0.72 <= anchored.coverage_by_estimate["10_or_more"].share <= 0.88
    assert len(anchored.fitted_on) > 800


@pytest.mark.catalog("expocat")
def test_a_toll_of_other_causes_is_left_out_by_a_stored_setting(registry, sql, shared_data):
    def fitted(result):
        query = "SELECT count(*) FROM api.fitted_events WHERE version = %s AND event_id = %s"
        return sql.execute(query, [result.model.partition(":")[2], LANDSLIDE]).fetchone()[0] > 0

    registry.load(shared_data / NOAA)
    how = {"method": "pooled", "since": 1985, "until": 1990}
    dropped = registry.calibrate("fatality", **how)
    kept = registry.calibrate("fatality", other_causes="keep", **how)
    assert (LANDSLIDE in dropped.other_causes, kept.other_causes) == (True, ())
    assert (fitted(dropped), fitted(kept)) == (False, True)
    assert registry.models.reproduce(kept.model).agrees
