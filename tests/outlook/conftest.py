"""Made-up decades of earthquakes, harmless ones too, whose tolls follow the bundled outlook."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from registry import Registry
from tests import noaa_export

LAST_ROW = noaa_export.row("2021-12-30 01:01", -60, -30)
"""NOAA's list counts as complete up to some months before its last row."""


def times(first, count):
    """Over 30 days apart, so that none is an aftershock."""
    return pd.Timestamp(first, tz="UTC") + pd.to_timedelta(np.arange(count) * 31, unit="D")


def drawn_rows(estimates, random):
    """NOAA's rows for the earthquakes that turn out deadly."""
    rows = []
    for estimate in estimates:
        toll = estimate.outlook.deaths
        sigma = np.log(toll.p50 / toll.p10) / 1.2816 if toll.p10 > 0 else 0
        deaths = int(
            min(toll.p50 * np.exp(sigma * random.normal()), 30 * toll.p50 + 2_500, 100_000)
        )
        if deaths:
            when = f"{estimate.time:%Y-%m-%d %H:%M}"
            rows.append(noaa_export.row(when, estimate.latitude, estimate.longitude, deaths=deaths))
    return rows


@pytest.fixture(scope="session")
def history(server, initialised, tmp_path_factory):
    """A registry with 500 mapped earthquakes and NOAA's list; and a file of 500 epicentres."""
    random, folder = np.random.default_rng(1), tmp_path_factory.mktemp("history")
    people = 10 ** random.uniform(3.5, 7, (500, 1)) * 0.3 ** np.arange(5)
    people[np.arange(5, 10) > random.uniform(5, 10, (500, 1))] = 0
    mapped = pd.DataFrame(people.round(), columns=[f"mmi_{step}" for step in range(5, 10)]).assign(
        event_id=[f"map{number}" for number in range(500)],
        time=times("1975-01-01 03:10", 500),
        country="TR",
        latitude=39.0,
        longitude=random.uniform(30, 40, 500).round(2),
        magnitude=6.0,
    )
    listed = pd.DataFrame(
        {
            "id": [f"quake{number}" for number in range(500)],
            "time": times("1975-01-16 07:20", 500),
            "latitude": random.uniform(28, 37, 500).round(2),
            "longitude": random.uniform(49, 59, 500).round(2),
            "mag": (5 + random.exponential(0.6, 500)).clip(max=7.4).round(1),
            "depth": 12,
        }
    )
    listed.to_csv(folder / "quakes.csv", index=False)

    def fill(registry):
        rows = drawn_rows(registry.estimate(mapped, listed), random)
        registry.load(mapped, noaa_export.write(folder / "noaa.tsv", [*rows, LAST_ROW]))

    template = server.template(initialised, fill)
    return SimpleNamespace(template=template, quakes=folder / "quakes.csv", listed=listed)


@pytest.fixture
def url(request, new_database, initialised):
    """Tests that ask for `history` get its registry."""
    with_history = "history" in request.fixturenames
    return new_database(
        request.getfixturevalue("history").template if with_history else initialised
    )


@pytest.fixture
def other_registry(new_database, initialised):
    return Registry.connect(new_database(initialised), warn=lambda text: None)
