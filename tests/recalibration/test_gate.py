"""The gate's tests of skill, and holding countries back."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from registry import GateError
from registry.domain.curves import lognormal_rate
from tests import synthetic

FAR = {"IT": (9, 0.2), "TR": synthetic.CURVES["TR"]}


def imported(registry, **curves):
    rows = [("fatality", code, "lognormal", *curve, 1.2) for code, curve in curves.items()]
    table = pd.DataFrame(rows, columns=["kind", "country", "form", "theta", "beta", "zeta"])
    return registry.models.import_files(table).model


def live(registry, **curves):
    registry.models.activate(imported(registry, **curves), force=True, message="Test")


def theta(registry, version, country):
    return registry.models.show(version, country).parameters[0]["theta"]


def test_a_tenfold_move_at_intensity_9_alone_is_refused(registry):
    live(registry, IT=(40, 0.4))
    steep = 8 * 5 ** (0.1 / 0.4), 0.1
    assert lognormal_rate(8, *steep) == pytest.approx(lognormal_rate(8, 40, 0.4))
    with pytest.raises(GateError, match=r"because the rate at intensity 9 moves .* IT ×"):
        registry.models.activate(imported(registry, IT=steep))


@pytest.mark.catalog("synthetic")
def test_a_refit_that_is_worse_on_held_out_events_is_refused(registry, lossreg):
    registry.calibrate("fatality", activate=True, force=True, message="Test")
    wrong = synthetic.catalog(12, prefix="old", seed=2).assign(time="1975-06-01")
    registry.load(wrong.assign(deaths=wrong.deaths * 5))
    refused = lossreg("calibrate fatality --until 1975 --activate", status=1).stderr
    assert "clearly worse on 126 events of the changed countries" in refused
    assert "--method anchored" in refused


@pytest.mark.catalog("synthetic")
def test_the_gate_says_when_no_curve_is_left_without_an_event(registry):
    harmful = (synthetic.catalog().query("country == 'IT'").deaths > 0).sum()
    fitted = registry.calibrate("fatality", countries="IT", min_events=int(harmful)).model
    (note,) = registry.models.activate(fitted).notes[1:2]
    assert note.startswith("Not scored: that takes 20, and the catalog has 0 events")
    assert "30 more cannot be held out" in note


def test_losing_red_alerts_is_refused_though_the_mean_scores_are_better(registry):
    people = 1500 / float(lognormal_rate(8, 13, 0.18))
    frame = synthetic.catalog(106, {"IT": (13, 0.18)}).assign(mmi_5=0, mmi_6=0, mmi_7=0, mmi_9=0)
    registry.load(frame.assign(mmi_8=round(people), deaths=[1200] * 6 + [400] * 100))
    live(registry, IT=(13, 0.18))
    with pytest.raises(GateError, match="loses 6 red alerts and gains 0") as refusal:
        registry.models.activate(imported(registry, IT=(14, 0.18)))
    assert "RPS -" in refusal.value.activation.notes[0]


@pytest.mark.catalog("expocat")
def test_losing_the_catastrophes_that_the_published_version_has_seen_is_refused(registry):
    table = registry.models.parameters("fatality")[["form", "theta", "beta", "zeta"]].drop("XK")
    lowered = ndtri(lognormal_rate(8, table.theta, table.beta) / 8)
    table = table.assign(kind="fatality", theta=8 * np.exp(-lowered * table.beta))
    with pytest.raises(GateError, match="red events that cannot be held out, it loses"):
        registry.models.activate(registry.models.import_files(table).model)


@pytest.mark.catalog("synthetic")
def test_a_candidate_equal_to_the_active_version_passes(registry):
    registry.calibrate("fatality", method="pooled", activate=True, force=True, message="Test")
    same = registry.calibrate("fatality", method="pooled").model
    assert registry.models.activate(same).notes == (
        "Not scored: both versions give the same estimates.",
    )


@pytest.mark.parametrize("method", ["l2g", "pooled", "anchored"])
def test_a_country_that_is_held_back_keeps_its_curve_and_the_version_reproduces(
    registry, lossreg, method
):
    registry.load(synthetic.catalog(curves=FAR))
    result = registry.calibrate("fatality", method=method, hold_back=True)
    assert ("IT" in result.held_back, "TR" in result.held_back) == (True, False)
    assert (
        "its rate at intensity 8 would move more than tenfold (×" in result.held_back_because["IT"]
    )
    assert theta(registry, result.model, "IT") == theta(registry, "fatality:1", "IT")
    assert theta(registry, result.model, "TR") != theta(registry, "fatality:1", "TR")
    assert registry.models.show(result.model).settings["held_back"] == list(result.held_back)
    assert registry.models.reproduce(result.model).agrees
    assert registry.models.activate(result.model).objections == ()
    assert "holds back for review: " in lossreg("catalog status").stdout


def test_at_worst_every_country_is_held_back(registry, lossreg):
    registry.load(synthetic.catalog(curves=FAR))
    result = registry.calibrate("fatality", countries="IT", hold_back=True, activate=True)
    assert (result.held_back, result.changes, result.activation.activated) == (("IT",), (), True)
    (row,) = lossreg.csv("calibrate fatality --country IT --hold-back")
    assert (row["country"], row["held_back_because"]) == ("IT", result.held_back_because["IT"])
    assert registry.models.reproduce(result.model).agrees


@pytest.mark.catalog("synthetic")
def test_the_country_that_makes_a_version_worse_is_held_back_and_stays_so(registry):
    live(registry, **synthetic.CURVES)
    old = synthetic.catalog(12, prefix="old", seed=2).assign(time="1975-06-01")
    registry.load(old.assign(deaths=old.deaths * (1 + 4 * (old.country == "TR"))))
    how = {"countries": list(synthetic.CURVES), "until": 1975, "activate": True}
    with pytest.raises(GateError, match="clearly worse"):
        registry.calibrate("fatality", **how)
    result = registry.calibrate("fatality", hold_back=True, **how)
    assert "scores worse" in result.held_back_because["TR"]
    assert (len(result.held_back) < 3, bool(result.changes)) == (True, True)
    assert registry.calibrate("fatality", **how).changes == ()


def test_a_reviewed_country_goes_live_with_force(registry):
    registry.load(synthetic.catalog(curves=FAR))
    assert "IT" in registry.calibrate("fatality", activate=True).held_back
    registry.calibrate("fatality", countries="IT", activate=True, force=True, message="Reviewed")
    assert theta(registry, "fatality", "IT") == pytest.approx(9, rel=0.1)
    assert "IT" not in registry.catalog.status().models[1].held_back


def test_a_first_calibration_with_force_holds_nothing_back(registry):
    registry.load(synthetic.catalog(curves=FAR))
    result = registry.calibrate("fatality", activate=True, force=True, message="Intended")
    assert (result.held_back, bool(result.activation.objections)) == ((), True)


def test_holding_back_a_borrowed_curve_holds_back_its_lender(registry):
    registry.load(synthetic.catalog(curves={"XK": (11, 0.2), "RS": (15, 0.22)}))
    result = registry.calibrate("fatality", countries=["XK", "RS"], hold_back=True)
    assert result.held_back == ("RS", "XK")
    assert theta(registry, result.model, "XK") == theta(registry, "fatality:1", "XK")
