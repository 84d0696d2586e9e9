"""Calibration on EXPO-CAT, against figures computed apart from this project."""

import numpy as np
import pytest

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.reading import read_model
from tests.fitting.exhaustive import best_on_grid

pytestmark = [pytest.mark.slow, pytest.mark.catalog("expocat")]

OBJECTIVES = {
    "CN": (11.1285, 119),
    "IR": (10.9039, 94),
    "TR": (8.6059, 84),
    "JP": (6.0709, 78),
    "ID": (7.6807, 71),
    "IT": (6.5009, 46),
}
WHOLE_STEP_THETAS = {"DZ": 15.98, "CN": 10.46, "IT": 13.44, "JP": 11.97, "TR": 10.99}


def test_from_the_catalog_to_an_estimate_and_sql(lossreg, registry, sql, shared_data):
    assert lossreg.json("calibrate fatality")["model"] == "fatality:2"
    # The fit puts Iran's death rate at IX above a third, and above the published one.
    assert "IR" in lossreg.json("calibrate fatality --activate")["held_back"]
    (estimate,) = lossreg.json("estimate --country IT --exposure 7=228060,8=79406,9=41275")
    assert estimate["fatality"]["model"] == "fatality:3"
    query = "SELECT objective, n_events FROM api.parameters WHERE version = 2 AND country = %s"
    for country, (objective, events) in OBJECTIVES.items():
        found, count = sql.execute(query, [country]).fetchone()
        assert (objective - 1e-3 < found <= objective, count) == (True, events)
    registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    assert registry.models.reproduce("fatality:2").agrees
    assert "JP" in registry.calibrate("economic").sources["country"]


def test_whole_steps_come_close_to_the_2010_paper(registry):
    registry.calibrate("fatality", countries=list(WHOLE_STEP_THETAS), bins="whole")
    thetas = registry.models.parameters("fatality:2").theta[list(WHOLE_STEP_THETAS)]
    assert thetas.to_dict() == pytest.approx(WHOLE_STEP_THETAS, abs=0.005)


def test_no_fit_is_beaten_by_a_dense_grid(url):
    settings = Settings("l2g")
    with Database.find(url).reading() as connection:
        training = Training.gather(
            Snapshot.at(connection), read_model(connection, "fatality"), settings
        )
    fits = training.fit(settings, errors=False).fits.values()
    margins = [best_on_grid(training.sample.take(fit.rows)) - fit.curve.objective for fit in fits]
    assert len(margins) > 50
    assert np.min(margins) > -1e-9


def test_pooled_beats_l2g_on_held_out_events(registry):
    result = registry.backtest("fatality", methods=["l2g", "pooled"])
    l2g, pooled = (score.measures for score in result.scores)
    assert pooled["rps"] <= 0.92 * l2g["rps"]
    assert pooled["within_10x_large"] >= l2g["within_10x_large"]
    assert 0.75 <= pooled["coverage_80"] <= 0.92
