"""The scheduled job, `sync` and then `calibrate --unattended`, on the services' stand-in."""

import re
from typing import NamedTuple

import pytest

from registry.domain.curves import lognormal_rate
from tests.services.stand_in import Answer
from tests.support import ROOT

ON_A_BORDER = {"TR": {6: 3_000_000, 7: 900_000, 8: 300_000}, "SY": {6: 900_000, 7: 200_000}}
CATASTROPHE = {"time": "2023-04-06T01:17:34", "at": (37.0, 37.0)}
OUTLIER = {"time": "2023-09-08T22:11:01", "at": (35.0, 135.5)}


class Month(NamedTuple):
    synced: dict
    calibrated: dict
    curves: dict
    """Those that are active at its end."""
    on_the_border: float
    """The deaths that they give for the catastrophe's exposure."""


def months(world, registry):
    """Each step is what the services publish in one month. A curator steps in once."""
    world.income("ITA", 2022, 35_000)
    world.toll("2022-06-01T00:00:00", at=(0, 0), deaths=1)
    world.quake("harmless", "2023-01-03T00:00:00", {"JP": {5: 400_000}}, at=(36, 140))
    world.quake("italy", "2023-01-20T00:00:00")
    italy = world.toll("2023-01-20T00:00:00", deaths=20)
    yield "first"
    yield "quiet"
    world.pager("italy", {"IT": {6: 250_000, 7: 50_000, 8: 6_000}})
    world.prefer("italy", "italy-again")
    yield "a product is revised"
    world.quake("border", exposure=ON_A_BORDER, **CATASTROPHE)
    yield "a catastrophe"
    world.toll(deaths=20_000, **CATASTROPHE)
    yield "its toll"
    world.quake("late", "2023-06-05T00:00:00")
    world.fail("/losspager/late/", Answer(200, b'{"population_exp'))
    yield "a bad product"
    world.quake("twin", "2023-06-05T00:00:20")
    world.quake("phantom", "2023-07-07T00:00:00")
    world.fail("/hazel/", Answer(503), times=2)
    yield "a brief outage"
    world.merge("twin", into="late")
    world.delete("phantom")
    italy["deaths"] = 31
    yield "corrections"
    world.quake("outlier", exposure={"JP": {7: 200_000, 8: 20_000}}, **OUTLIER)
    world.toll(deaths=60_000, **OUTLIER)
    yield "an outlier"
    registry.catalog.accept("outlier")
    yield "it is accepted"
    world.income("ITA", 2023, 39_000)
    yield "new GDP"
    world.revise("border", felt=3_000)
    yield "felt reports"


@pytest.mark.slow
def test_twelve_months(world, lossreg, registry, sql, events):
    guide = (ROOT / "docs/curators.md").read_text("utf-8")
    sync, calibrate = re.search(r"#!/bin/sh -e\nlossreg (.*)\nlossreg (.*)\n", guide).groups()

    def run_job():
        synced, calibrated = lossreg.json(sync, "--requests-per-minute=0"), lossreg.json(calibrate)
        assert registry.models.show("fatality").model == calibrated["model"]
        curves = sql.execute(
            "SELECT country, ARRAY[theta, beta, zeta] FROM api.curves "
            "JOIN api.versions USING (kind, version) WHERE active AND kind = 'fatality'"
        )
        (estimate,) = registry.estimate(exposure=ON_A_BORDER)
        return Month(synced, calibrated, dict(curves), estimate.fatality.median)

    def fitted_tolls(month):
        query = "SELECT event_id, observed FROM api.fitted_events WHERE kind = %s AND version = %s"
        return dict(sql.execute(query, year[month].calibrated["model"].split(":")))

    year = {name: run_job() for name in months(world, registry)}
    before = dict(zip(list(year)[1:], year.values(), strict=False))
    assert len(year) == 12

    unchanged = [name for name, month in year.items() if month.synced["revision"] is None]
    assert unchanged == ["quiet", "a bad product", "it is accepted", "felt reports"]
    for name in ("quiet", "a bad product", "felt reports", "new GDP"):
        assert year[name].calibrated["model"] == before[name].calibrated["model"], name

    assert year["a bad product"].synced["sources"][0]["to_retry"] == ["late"]
    synced = events()
    assert set(synced) == {"harmless", "italy", "border", "late", "outlier"}
    assert (synced["italy"].ids, synced["late"].ids) == (("italy", "italy-again"), ("late", "twin"))
    assert (fitted_tolls("first")["italy"], fitted_tolls("corrections")["italy"]) == (20, 31)

    # Until NOAA has the toll, the catastrophe must not pass for harmless.
    assert "border" not in fitted_tolls("a catastrophe")
    assert fitted_tolls("its toll")["border"] == 20_000
    assert 1.5 * before["its toll"].on_the_border < year["its toll"].on_the_border < 20_000
    assert year["its toll"].calibrated["held_back"] == []

    assert "outlier" not in fitted_tolls("an outlier")
    for name in ("it is accepted", "new GDP", "felt reports"):
        assert year[name].calibrated["held_back"] == ["JP"], name
        assert year[name].curves["JP"] == year["an outlier"].curves["JP"], name

    for month in year.values():
        assert lossreg.json("model reproduce", month.calibrated["model"])["agrees"]


@pytest.fixture
def job(world, lossreg):
    def run():
        lossreg("sync --requests-per-minute=0")
        return lossreg.json("calibrate fatality --unattended")

    return run


@pytest.fixture
def live(registry):
    """A country's live rate, as a multiple of the published one."""

    def rate(version, country, mmi):
        row = registry.models.show(version, country).parameters[0]
        return float(lognormal_rate(mmi, row["theta"], row["beta"]))

    return lambda country, mmi=8: rate("fatality", country, mmi) / rate("fatality:1", country, mmi)


def strike(world, name, day, country, people, deaths):
    """Each day has a place of its own, so that none is another's aftershock."""
    time, at = f"2022-01-{day:02}T03:00:00", (40.0, 5.0 * day)
    world.quake(name, time, {country: people}, at=at)
    return world.toll(time, at, deaths=deaths)


STRONG = {6: 400_000, 7: 90_000, 8: 20_000}


def test_a_correction_undoes_what_mistyped_tolls_did(world, job, live):
    strike(world, "italy", 1, "IT", STRONG, 30)
    job()
    typos = []
    for day in range(2, 6):
        typos.append(strike(world, f"croatia{day}", day, "HR", STRONG, 700))
        assert job()["held_back"] == []
    raised = live("HR")
    for toll in typos:
        toll["deaths"] = 7
    assert job()["held_back"] == []
    assert raised > 10 * live("HR")
    assert 0.5 < live("HR") < 2


def test_idle_months_store_nothing_so_that_a_rollback_undoes_something(world, job, live, lossreg):
    strike(world, "italy", 1, "IT", STRONG, 300)
    assert (job()["stored"], live("IT") > 1.5) == (True, True)
    world.income("ITA", 2022, 35_000)
    for _ in range(2):
        idle = job()
        assert (idle["stored"], idle["model"], idle["changes"]) == (False, "fatality:2", [])
    assert "fatality:2 stays active" in lossreg("calibrate fatality --unattended").stdout
    lossreg("model rollback fatality")
    assert live("IT") == 1


def test_a_rolled_back_curve_returns_only_with_new_evidence(world, job, live, registry):
    strike(world, "italy", 1, "IT", STRONG, 300)
    strike(world, "greece", 2, "GR", STRONG, 60)
    job()
    registry.models.rollback("fatality")
    again = job()
    assert (again["stored"], again["model"]) == (False, "fatality:1")
    assert "fatality:2 was rolled back" in again["held_back_because"]["IT"]

    strike(world, "greece-again", 3, "GR", STRONG, 50)
    assert [change["country"] for change in job()["changes"]] == ["GR"]
    assert (job()["stored"], live("IT")) == (False, 1)
    assert registry.models.reproduce("fatality").agrees

    registry.calibrate("fatality", method="anchored", hold_back=True, activate=True)
    assert (job()["held_back"], live("IT") > 1.5) == ([], True)


def test_deaths_in_weak_shaking_do_not_raise_the_rates_in_strong(world, job, live, registry):
    strike(world, "italy", 1, "IT", STRONG, 30)
    strike(world, "iraq", 2, "IQ", {5: 790_000, 6: 20_000, 7: 200, 8: 10}, 20)
    assert job()["held_back"] == []
    assert max(live("IQ", 8), live("IQ", 9)) < 1.1
    free = registry.calibrate("fatality", method="anchored", extrapolation="free")
    assert next(change.factor() for change in free.changes if change.country == "IQ") > 2
