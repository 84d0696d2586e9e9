"""An outlook is a version like any other."""

import json
from pathlib import Path

import pandas as pd
import pytest

from registry import FileError, GateError, InputError, RefusedError, Registry
from registry.client import operations
from registry.domain.outlook import BASES
from tests import noaa_export
from tests.outlook.conftest import LAST_ROW
from tests.support import write

EXPOSURE = {"country": "TR", "exposure": {8: 50_000}}
TURKEY = pd.DataFrame(
    [{"kind": "fatality", "country": "TR", "theta": 11.2, "beta": 0.1, "zeta": 2}]
)


def active(registry):
    return {version.kind: version.version for version in registry.models.list() if version.active}


def edited(registry, path, **coefficients):
    registry.models.export("outlook:1", path)
    document = json.loads(path.read_text())
    basis = document["bases"]["shakemap"]
    basis["threshold"] = coefficients.pop("threshold", basis["threshold"])
    basis["regression"] |= coefficients
    path.write_text(json.dumps(document))
    return path


@pytest.mark.slow
def test_a_refit_is_stored_reviewed_reproduced_and_rolled_back(history, lossreg, registry):
    before = registry.estimate(**EXPOSURE)[0].outlook
    said = lossreg("calibrate outlook -m Refit --earthquakes", history.quakes).stdout
    assert "On the epicentre basis the new outlook is" in said
    assert said.count("basis is fitted on 500 earthquakes") == 2
    assert active(registry)["outlook"] == 1
    assert "agrees" in lossreg("model reproduce outlook:2").stdout
    assert "people slope" in lossreg("model diff outlook:1 outlook:2").stdout
    assert "quakes.csv" in lossreg("model show outlook:2").stdout
    lossreg("model report outlook:2 report.html")
    assert "Expected" in Path("report.html").read_text()

    assert "outlook:2 is now active" in lossreg("model activate outlook:2").stdout
    after = registry.estimate(**EXPOSURE)[0].outlook
    assert after.model == "outlook:2"
    assert 0 < abs(after.chances["100"] - before.chances["100"]) < 0.2
    assert registry.estimate(**EXPOSURE, models="outlook:1")[0].outlook == before
    lossreg("model rollback outlook")
    assert registry.estimate(**EXPOSURE)[0].outlook == before


def test_reproducing_finds_a_changed_earthquake(history, registry, sql):
    registry.calibrate("outlook")
    sql.execute("SET session_replication_role = replica")
    sql.execute("UPDATE model.outlook_case SET low = 900, high = 900 WHERE number < 5")
    assert registry.models.reproduce("outlook:2").differing == ("shakemap",)


def test_the_scheduled_job_inherits_idles_and_respects_a_rollback(history, registry):
    first = registry.calibrate("outlook", unattended=True)
    assert [first.bases[name].fitted for name in BASES] == [False, True]
    assert registry.models.parameters("outlook")["fitted_in"].dropna().tolist() == [1, 2]
    idle = registry.calibrate("outlook", unattended=True)
    assert (idle.stored, idle.model) == (False, "outlook:2")
    registry.models.rollback("outlook")
    assert not registry.calibrate("outlook", unattended=True).stored
    assert active(registry)["outlook"] == 1


def test_rolling_back_curves_rolls_back_an_outlook_fitted_on_them(history, registry):
    registry.models.activate(
        registry.models.import_files(TURKEY).model, force=True, message="Tried"
    )
    registry.calibrate("outlook", activate=True, force=True, message="Tried")
    assert registry.estimate(**EXPOSURE)[0].outlook.fatality_model == "fatality:2"
    (note,) = registry.models.rollback("fatality").notes
    assert note == "outlook:2 was fitted on fatality:2, so it goes back to outlook:1."
    assert (active(registry)["fatality"], active(registry)["outlook"]) == (1, 1)


def test_a_list_that_was_chosen_by_harm_is_refused(history, registry):
    events = registry.backtest("outlook:1", earthquakes=history.quakes, events=True).events
    deadly = history.listed.id.isin([event.event_id for event in events if event.deaths_low])
    with pytest.raises(RefusedError, match="chosen by harm"):
        registry.calibrate("outlook", earthquakes=history.listed[deadly])
    assert len(registry.models.list("outlook")) == 1


def test_the_gate_objects_to_an_outlook_that_loses_the_disasters(history, registry, tmp_path):
    registry.calibrate("outlook", activate=True)
    timid = edited(registry, tmp_path / "timid.json", large_slope=0.1, people_slope=0.0)
    with pytest.raises(GateError) as refused:
        registry.models.activate(registry.models.import_files(timid).model)
    for objection in ("more than tenfold", "scores clearly worse", "orange catches only"):
        assert objection in str(refused.value)


def test_a_backtest_sets_counts_and_catches_beside_the_curves_and_the_usual_odds(history, lossreg):
    found = lossreg.json("backtest outlook --split 2000 --earthquakes", history.quakes)
    scores = {(s["basis"], s["model"]): s for s in found["scores"] if s["stratum"] == "all"}
    for basis in BASES:
        models = ("refit", "outlook:1", "fatality:1", "usual odds")
        refit, bundled, _, usual = (scores[basis, model] for model in models)
        assert refit["result"]["rps"] < 0.9 * usual["result"]["rps"]
        assert (refit["held_out"], bundled["held_out"]) == (True, False)
        deadly = refit["result"]["counts"][0]
        assert deadly["expected"] == pytest.approx(deadly["observed"], rel=1 / 3)
    assert "usual odds" in lossreg("backtest outlook --folds 2").stdout
    assert len(lossreg.csv("backtest outlook:1 --events")) == 500


def test_where_tolls_come_from(registry, load, tmp_path):
    rows = [
        noaa_export.row("2001-01-01 01:01", 35, 50, deaths=12),
        noaa_export.row("2002-01-01 01:01", 35, 50, death_class=3),
        noaa_export.row("2003-01-01 01:01", 35, 50, total_deaths=400),
        noaa_export.row("2005-01-01 01:01", 35, 50, deaths=7),
        noaa_export.row("2006-01-01 04:31", 35, 50, deaths=90),
    ]
    registry.load(noaa_export.write(tmp_path / "noaa.tsv", [*rows, LAST_ROW]))
    load("""
        event_id,time,country,latitude,longitude,deaths,mmi_7
        own,2005-01-01 01:01:20,IR,35,50,9,50000
    """)
    years = [2001, 2002, 2003, 2004, 2005, 2006, 2024]
    listed = pd.DataFrame({"time": [f"{year}-01-01 01:01:20" for year in years]})
    listed = listed.assign(latitude=35.2, longitude=50.1, mag=6)
    result = registry.backtest("outlook:1", earthquakes=listed, events=True)
    tolls = [(e.deaths_low, e.deaths_high) for e in result.events if e.basis == "epicentre"]
    assert tolls == [(12, 12), (101, 1000), (0, 0), (0, 0), (9, 9)]
    outside, doubtful = sorted(result.left_out["epicentre"].items(), reverse=True)
    assert outside == ("outside the period for which NOAA's list is complete", 1)
    assert doubtful == ("a deadly row of NOAA's may be its own, under another time", 1)


def test_too_little_or_the_wrong_data_is_refused_with_the_reason(lossreg, tmp_path):
    assert "takes 20 deadly earthquakes, and there are 0" in lossreg.refusal("calibrate outlook")
    assert "Nothing is refitted" in lossreg("calibrate outlook --unattended").stdout
    assert "no earthquake to score" in lossreg.refusal("backtest outlook")
    untimed = write(tmp_path / "untimed.csv", "latitude,longitude,mag\n35,50,6")
    assert "row 2, column time" in lossreg.refusal("calibrate outlook --earthquakes", untimed)
    assert "is for the outlook" in lossreg.refusal("calibrate fatality --earthquakes", untimed)
    for option in ("--method anchored", "--country IT", "--norm l1"):
        assert "is for curves" in lossreg.refusal(f"calibrate outlook {option}")


def test_older_shakemaps_do_not_set_the_level(registry):
    registry.load(Path(__file__).parents[1] / "samples/expocat.csv")
    with pytest.raises(RefusedError, match="older generation of ShakeMap"):
        registry.calibrate("outlook")


def test_an_export_serves_in_a_registry_that_has_its_curves(
    history, registry, other_registry, tmp_path
):
    registry.models.activate(
        registry.models.import_files(TURKEY).model, force=True, message="Tried"
    )
    registry.calibrate("outlook", activate=True, force=True, message="Tried")
    registry.models.export("outlook", path := tmp_path / "outlook.json")
    assert not registry.models.import_files(path).created
    with pytest.raises(FileError, match="curves that this registry lacks"):
        other_registry.models.import_files(path)
    other_registry.models.import_files(TURKEY)
    name = other_registry.models.import_files(path).model
    there, here = other_registry.estimate(**EXPOSURE, models=name), registry.estimate(**EXPOSURE)
    assert there[0].outlook.chances == here[0].outlook.chances
    with pytest.raises(InputError, match=r"must end in \.json"):
        registry.models.export("outlook", tmp_path / "outlook.xlsx")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sigma": "wide"}, "shakemap.regression.sigma must be a number"),
        ({"sigma": float("nan")}, "must be a number"),
        ({"large_slope": -1}, "large_slope must be from 0 to 3"),
        ({"threshold": 20}, "threshold must be from"),
    ],
)
def test_a_faulty_file_is_refused(registry, tmp_path, change, cause):
    with pytest.raises(FileError, match=cause):
        registry.models.import_files(edited(registry, tmp_path / "faulty.json", **change))


def test_an_upgraded_registry_has_none_until_one_command_adds_it(new_database, monkeypatch):
    warned = []
    registry = Registry.connect(new_database(), warn=warned.append)
    with monkeypatch.context() as patch:
        patch.setattr(operations, "_activate_bundled_outlook", lambda connection: None)
        registry.init()
    assert "outlook:1" not in registry.init().active
    assert registry.estimate(**EXPOSURE, aftershock=True)[0].outlook is None
    assert "model activate outlook:1" in warned[0]
    assert "model activate outlook:1" in registry.catalog.status().notes[0]
    with pytest.raises(InputError, match="none is active"):
        registry.estimate(
            **EXPOSURE, time="2020-01-01", reported_deaths=3, reported_at="2020-01-03"
        )
    registry.models.activate("outlook:1")
    assert registry.estimate(**EXPOSURE)[0].outlook.model == "outlook:1"
