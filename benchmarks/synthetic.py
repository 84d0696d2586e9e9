"""A catalog shaped like EXPO-CAT, of any size, with deaths scattered about the published curves."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.bench import Bench, connect
from registry.atlas.territory import countries_on
from registry.domain.cells import Cells

EXPOCAT_EVENTS = 5_637
RANGE_SHARE = 0.25
_RECORDED_SHARE = 0.19
_STEPS = np.arange(4, 10.5, 0.5)
_WORLD = Cells.filling((-180, -90, 180, 90), rows=360, columns=720)
_SECONDS = 35 * 365 * 86_400


def catalog(curves: pd.DataFrame, size: int) -> pd.DataFrame:
    """The curator's table, with half steps and their urban part."""
    random = np.random.default_rng(size)
    # As in EXPO-CAT, the busiest country has a ninth of the events, and most have next to none.
    busiest_first = curves.sort_values("n_events", ascending=False, kind="stable")
    busiest_first = busiest_first[busiest_first["source"] == "country"].index.union(
        busiest_first.index, sort=False
    )
    weights = (np.arange(len(curves)) + 5.0) ** -1.5
    country = random.choice(busiest_first, size, p=weights / weights.sum())
    recorded = random.random(size) < _RECORDED_SHARE
    people = 10 ** random.uniform(4.5, 7, (size, 1)) * 0.5 ** np.arange(len(_STEPS))
    people = (people * random.lognormal(0, 0.5, people.shape)).round()
    strongest = np.where(recorded, random.uniform(6, 10, size), random.uniform(4.5, 8, size))
    people[strongest[:, None] < _STEPS] = 0
    theta, beta = (curves.loc[country, [name]].to_numpy() for name in ("theta", "beta"))
    rates = ndtr(np.log(np.minimum(_STEPS, 9) / theta) / beta) * (_STEPS >= 5)
    deaths = ((people * rates).sum(axis=1) * random.lognormal(0, 1.5, size)).round()
    seconds = np.sort(random.choice(_SECONDS, size, replace=False))
    urban = (people * random.random((size, 1))).round()
    return pd.DataFrame(
        {
            "event_id": [f"synthetic-{number:06}" for number in range(size)],
            "time": pd.Timestamp("1973-01-01", tz="UTC") + pd.to_timedelta(seconds, unit="s"),
            "country": country,
            **_epicentres(country, random),
            "magnitude": random.uniform(5, 8, size).round(1),
            **{f"mmi_{step:g}": people[:, at].astype(int) for at, step in enumerate(_STEPS)},
            **{f"urban_mmi_{step:g}": urban[:, at].astype(int) for at, step in enumerate(_STEPS)},
            "deaths": np.where(recorded, np.minimum(deaths, people.sum(axis=1)), np.nan),
        }
    )


def _epicentres(country: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Anywhere in the country or its waters. A country too small for a cell gets no position."""
    codes, places = countries_on(_WORLD)
    latitudes, longitudes = np.full((2, len(country)), np.nan)
    for place, code in enumerate(codes):
        here = country == code
        rows, columns = random.choice(np.argwhere(places == place), here.sum()).T
        latitudes[here], longitudes[here] = _WORLD.latitudes[rows], _WORLD.longitudes[columns]
    return {"latitude": latitudes, "longitude": longitudes}


def with_ranges(table: pd.DataFrame) -> pd.DataFrame:
    """The same, with some tolls known only to a power of ten, or only from below."""
    deaths, chance = table["deaths"], np.random.default_rng(len(table)).random(len(table))
    power = 10 ** np.floor(np.log10(deaths.clip(lower=1)))
    low = power.where(deaths > 0, deaths)
    figure, start, end = (x.astype("Int64").astype("string") for x in (deaths, low, 10 * power - 1))
    ranges = (">" + start).where((low >= 1000) & (deaths > low), start + "-" + end)
    return table.assign(deaths=ranges.where(chance < RANGE_SHARE, figure))


def catalog_file(bench: Bench, size: int, *, ranges: bool = False) -> Path:
    path = bench.folder / f"synthetic_{size}{'_ranges' * ranges}.csv"
    if not path.exists():
        with bench.database(bench.initialised()) as url:
            table = catalog(connect(url).models.parameters("fatality:1"), size)
        (with_ranges(table) if ranges else table).to_csv(path, index=False)
    return path


def loaded(bench: Bench, size: int, *, ranges: bool = False) -> str:
    """A template that holds the catalog."""
    path = catalog_file(bench, size, ranges=ranges)
    return bench.template(path.stem, bench.initialised(), lambda registry: registry.load(path))
