"""The building-based kinds go through the same version machinery as the others."""

from pathlib import Path

import pytest

from registry import RefusedError
from tests.formats.buildings.samples import MATRICES
from tests.support import write

EVENT = {"country": "TR", "exposure": {7: 500_000, 8: 100_000}}


def semi(registry, version="semi-empirical", **given):
    (estimate,) = registry.estimate(**EVENT | given, models=version)
    return estimate


def test_it_stands_beside_the_empirical_models_and_does_not_set_the_alert(registry):
    estimate = semi(registry, gdp=1)
    loss = estimate.semi_empirical
    assert sum(loss.by_building_type.values()) == pytest.approx(loss.median)
    assert (loss.probabilities, loss.zeta) == (None, None)
    assert estimate.alert == estimate.fatality.alert != loss.alert


def test_an_unknown_urban_share_and_hour_are_averaged_and_said(registry):
    assumed = semi(registry)
    assert [note[:14] for note in assumed.notes] == ["The local time", "Half of the pe"]
    known = [
        semi(registry, urban_share=share, local_hour=hour).semi_empirical.median * weight / 48
        for share in (0, 1)
        for hour, weight in ((12, 7), (7, 10), (23, 7))
    ]
    assert assumed.semi_empirical.median == pytest.approx(sum(known))


def test_a_country_with_no_inventory_gets_no_estimate(registry):
    estimate = semi(registry, country="AQ")
    assert estimate.semi_empirical is None
    assert "no building inventory for AQ" in estimate.notes[-1]


@pytest.mark.catalog("synthetic")
def test_calibration_gives_a_bias_and_probabilities(registry):
    raw = semi(registry).semi_empirical
    result = registry.calibrate("semi-empirical", activate=True, force=True, message="Test")
    bias = registry.models.parameters(result.model).bias["TR"]
    loss = semi(registry).semi_empirical
    assert (loss.model, loss.median) == (result.model, pytest.approx(raw.median * bias))
    assert sum(loss.probabilities) == pytest.approx(1)
    assert registry.models.reproduce(result.model).agrees
    scores = {
        s.name: s.measures for s in registry.backtest("semi-empirical:1", "semi-empirical").scores
    }
    assert scores["semi-empirical:1"]["rps"] is None
    assert scores["semi-empirical bias"]["log_error"] < scores["semi-empirical:1"]["log_error"]


def test_an_agencys_damage_matrices_give_deaths_and_injuries(registry, lossreg):
    files = [write(f"{name}.csv", text) for name, text in MATRICES.items()]
    assert lossreg.json("model import", *files)["model"] == "semi-empirical:2"
    changes = registry.models.diff("semi-empirical:1", "semi-empirical:2")
    (country,) = (change.country for change in changes.countries)
    loss = semi(registry, "semi-empirical:2", country=country).semi_empirical
    assert loss.injuries > loss.median > 0
    assert (
        "building tables changed" in lossreg("model diff semi-empirical:1 semi-empirical:2").stdout
    )
    lossreg("model export semi-empirical:2 tables.json")
    assert "semi-empirical:2 has the same content" in lossreg("model import tables.json").stdout


def test_usgs_workbooks_are_the_bundled_version(registry, shared_data):
    result = registry.models.import_files(*sorted((shared_data / "usgs-models").glob("semi_*")))
    assert (result.model, result.created) == ("semi-empirical:1", False)


@pytest.mark.catalog("synthetic")
def test_an_analytical_version_is_activated_compared_and_scored(registry, lossreg, sql):
    lossreg("model import analytical-example")
    lossreg("model activate analytical:1")
    lossreg("model export analytical types.csv")
    write("changed.csv", Path("types.csv").read_text().replace("0.12,0.11,1.1", "0.12,0.11,1.3"))
    lossreg("model import changed.csv")
    assert "du 1.1  du 1.3" in lossreg("model activate analytical:2").stdout
    assert sql.execute("SELECT count(*) FROM api.building_type WHERE version = 2").fetchone() == (
        4,
    )
    result = registry.backtest("fatality:1", "analytical", buildings={"example-masonry": 1})
    assert [score.name for score in result.scores] == ["fatality:1", "analytical:2"]
    assert "no spectra" in result.notes[0]
    assert len(lossreg("model vulnerability analytical --magnitude 7").stdout.splitlines()) > 48
    with pytest.raises(RefusedError, match="not calibrated"):
        registry.calibrate("analytical")
