"""The bundled outlook on real lists. It was fitted on them, so these guard against drift.

A change to the modelled shaking or the bundled people calls for `scripts/build_outlook.py`, which
also gives the scores on unseen years.
"""

import pandas as pd
import pytest


@pytest.fixture
def comcat(shared_data):
    return pd.concat(map(pd.read_csv, sorted(shared_data.glob("comcat/*.csv"))))


def outlooks(registry, rows):
    return {estimate.event_id: estimate.outlook for estimate in registry.estimate(rows)}


def test_haiti_is_red_and_its_aftershocks_are_not(registry, comcat):
    near = comcat.latitude.between(18, 19) & comcat.longitude.between(-73.5, -72)
    found = outlooks(registry, comcat[near & comcat.time.str.startswith("2010-01")])
    assert found.pop("usp000h60h").deaths_alert == "red"
    assert len(found) >= 5
    assert {(one.aftershock_of, one.alert == "red") for one in found.values()} == {
        ("usp000h60h", False)
    }


def test_duzce_is_no_aftershock_of_izmit(registry, comcat):
    near = comcat.latitude.between(40, 41.5) & comcat.longitude.between(29, 32)
    izmit, duzce = outlooks(registry, comcat[near & (comcat.mag >= 7)]).values()
    assert (izmit.deaths_alert, duzce.aftershock) == ("red", False)
    assert duzce.deaths_alert in ("orange", "red")


@pytest.mark.slow
def test_expected_counts_come_true_on_a_complete_list(registry, comcat, shared_data):
    registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    listed = comcat[(comcat.time >= "2013") & (comcat.mag >= 5.5)]
    scores = registry.backtest("outlook:1", earthquakes=listed).scores
    outlook, curves, usual = (score.result for score in scores if score.stratum == "all")
    assert outlook.events > 1_300
    assert outlook.counts[0].expected == pytest.approx(outlook.counts[0].observed, rel=1 / 3)
    assert outlook.rps < 0.75 * usual.rps < curves.rps
