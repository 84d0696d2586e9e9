"""A year of the scheduled job in the curator's guide, with nobody stepping in."""

import re
from typing import NamedTuple

import pytest

from tests.services.stand_in import Answer
from tests.support import ROOT

pytestmark = pytest.mark.slow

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


def months(world):
    """Each step is what the services publish in one month."""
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
    yield "quiet after it"
    world.income("ITA", 2023, 39_000)
    yield "new GDP"
    world.revise("border", felt=3_000)
    yield "felt reports"


def test_twelve_months(world, lossreg, registry, sql, events):
    guide = (ROOT / "docs/curators.md").read_text("utf-8")
    sync, calibrate = re.search(r"#!/bin/sh -e\nlossreg (.*)\nlossreg (.*)\n```", guide).groups()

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

    year = {name: run_job() for name in months(world)}
    before = dict(zip(list(year)[1:], year.values(), strict=False))
    assert len(year) == 12

    unchanged = [name for name, month in year.items() if month.synced["revision"] is None]
    assert unchanged == ["quiet", "a bad product", "quiet after it", "felt reports"]
    for name in (*unchanged, "new GDP"):
        assert year[name].curves == before[name].curves, name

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

    for name in ("an outlier", "quiet after it", "new GDP", "felt reports"):
        assert year[name].calibrated["held_back"] == ["JP"], name
        assert year[name].curves["JP"] == year["corrections"].curves["JP"], name

    for month in year.values():
        assert lossreg.json("model reproduce", month.calibrated["model"])["agrees"]
