"""Choose the constants of estimates from an epicentre, and score them on later earthquakes.

    python scripts/validate_epicentre.py choose NOAA.csv RASTER YEAR             on 1973 to 2007
    python scripts/validate_epicentre.py score NOAA.csv RASTER YEAR [VERSION]... on 2008 and after

NOAA.csv holds the items of NOAA's service, and RASTER the world's people in YEAR. The registry
must have been initialised. Its published models, version 1, are used, and `score` adds each
VERSION that is named. Each takes a few minutes.
"""

import sys
from collections import defaultdict
from functools import partial
from itertools import compress, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from registry import Registry
from registry.catalog.reference import read_growth
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.domain.countries import countries
from registry.domain.records import Exposure
from registry.estimation.results import EconomicEstimate
from registry.estimation.rows import Rows
from registry.exposure.options import GridOptions
from registry.exposure.overlay import overlay
from registry.fitting.scoring import LARGE_LOSS, MATTERS_FROM, event_scores, mean_score
from registry.inputs.epicentre import Earthquake, modelled_map
from registry.loss.alerts import ALERT_EDGES, Forecast, centre
from registry.shaking.attenuation import mean_intensity, source_depth, step_shares
from registry.versions.reading import find_version, read_model

FIRST_YEAR, FIRST_UNSEEN_YEAR = 1973, 2008
PUBLISHED = ("fatality:1", "economic:1")
RUPTURE_SHARES = (0.25, 0.5, 0.75, 1.0)
DEPTH_PULLS = (0.0, 0.25, 0.5, 0.75)
SCATTERS = (0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7)
ADDED_ZETAS = (1.0, 1.5, 2.0, 2.5, 3.0)
TAIL = 0.1
"""The share of tolls that may lie beyond each end of an 80 % range."""
LEAST_WITHIN_10X = 0.55
"""This share of the large tolls must be within a factor of ten."""

RING_EDGES = 8 * np.expm1(np.linspace(0, np.log1p(1500 / 8), 101))
RINGS = (RING_EDGES[1:] + RING_EDGES[:-1]) / 2
STEPS = np.arange(1.0, 11)


def read_events(path):
    """A blank toll is no deaths, unless NOAA gives a class for it: those are left out."""
    items = pd.read_csv(path).dropna(subset=["latitude", "longitude", "eqMagnitude", "eqDepth"])
    items = items[items.deaths.notna() | items.deathsAmountOrder.isna()]
    return items.assign(deaths=items.deaths.fillna(0))


def baseline(observed):
    frequencies = (observed[:, None] < np.array(ALERT_EDGES)).mean(axis=0)
    return (frequencies * (1 - frequencies)).sum()


def summary(estimated, forecast, observed, *, whole_numbers=True):
    scores = event_scores(estimated, forecast, observed, whole_numbers=whole_numbers)
    return {
        "rps": mean_score(scores["rps"]),
        "large within 10x": mean_score(scores["within_10x_large"]),
        "covered": mean_score(scores["coverage_80"][estimated >= MATTERS_FROM]),
        "large above the range": (observed > forecast.p90)[observed >= LARGE_LOSS].mean(),
        "estimated at 10+": (estimated >= MATTERS_FROM).sum(),
        "reds called lower": mean_score(scores["missed_red"]),
        "bias at 10+": mean_score(scores["bias"][estimated >= MATTERS_FROM]),
    }


class Surroundings(NamedTuple):
    """People by country and distance, which is all that the constants act on."""

    quake: Earthquake
    year: int
    country: str | None
    people: dict

    @classmethod
    def of(cls, event, options, growth):
        quake = Earthquake(event.latitude, event.longitude, event.eqMagnitude, event.eqDepth)
        # The longest rupture's map, which reaches far enough for every candidate.
        widest = modelled_map(quake, options, max(RUPTURE_SHARES))
        laid = overlay(widest, options, growth, year=event.year, to_estimate=True)
        rings = np.searchsorted(RING_EDGES[1:-1], quake.distances(laid.cells))
        codes, bins = laid.territory.codes, laid.territory.places * RINGS.size + rings
        sums = np.bincount(bins.ravel(), laid.people.ravel(), len(codes) * RINGS.size)
        by_code = zip(codes, sums.reshape(len(codes), -1), strict=True)
        people = {code: counts for code, counts in by_code if code and counts.any()}
        return cls(quake, event.year, laid.record.country, people)

    def means(self, share, pull):
        depth = source_depth(self.quake.depth, pull)
        return mean_intensity(self.quake.magnitude, depth, RINGS, share)

    def exposures(self, means, scatter):
        shares = step_shares(means, STEPS, scatter)
        return [Exposure(code, STEPS, people @ shares) for code, people in self.people.items()]


def shaken(surroundings, means, scatter):
    exposures = [s.exposures(m, scatter) for s, m in zip(surroundings, means, strict=True)]
    return Rows.of(exposures, [s.country for s in surroundings], [s.year for s in surroundings])


def candidates(surroundings, model, observed):
    for share, pull in product(RUPTURE_SHARES, DEPTH_PULLS):
        means = [around.means(share, pull) for around in surroundings]
        for scatter in SCATTERS:
            rows = shaken(surroundings, means, scatter)
            losses = rows.losses(model)
            below, above = added_zetas(rows, model, losses, observed)
            forecast = rows.widened(below, above).forecast(model, losses)
            constants = {"share": share, "pull": pull, "scatter": scatter}
            figures = summary(rows.by_event(losses), forecast, observed)
            yield constants | {"below": below, "above": above} | figures


def added_zetas(rows, model, losses, observed):
    """For each end of the range, the least addition that leaves at most a tenth beyond it.

    The ends are judged on estimates of ten or more, whose ranges decide what is done. The top for
    deaths is judged on all events, since a disaster may hide behind a small estimate. For dollars
    it cannot be: NOAA gives no figure where there was no loss.
    """
    matters = rows.by_event(losses) / model.kind.unit.size >= MATTERS_FROM
    at_top = matters if model.kind.of_wealth else slice(None)
    tried = {added: rows.widened(added, added).forecast(model, losses) for added in ADDED_ZETAS}
    below = [a for a, f in tried.items() if (observed < np.floor(f.p10))[matters].mean() <= TAIL]
    above = [a for a, f in tried.items() if (observed > f.p90)[at_top].mean() <= TAIL]
    return min(below, default=max(ADDED_ZETAS)), min(above, default=max(ADDED_ZETAS))


def choose(events, sources):
    events = events[events.year.between(FIRST_YEAR, FIRST_UNSEEN_YEAR - 1)]
    observed = events.deaths.to_numpy()
    with Database.find().reading() as connection:
        model, in_dollars = (
            read_model(connection, find_version(connection, name), countries())
            for name in PUBLISHED
        )
        rates, gdp = read_growth(connection, countries()), Snapshot.at(connection).gdp

    def growth(codes):
        return [rate for rate in rates if rate.country in codes]

    surroundings = [
        Surroundings.of(event, GridOptions(**options), growth)
        for options in sources.values()
        for event in events.itertuples()
    ]
    table = pd.DataFrame(candidates(surroundings, model, np.tile(observed, len(sources))))
    print(f"{describe(observed)} Each counts once for each source of people:")
    print(table.round(3).to_string(index=False))
    print(f"Chosen:\n{best(table).round(3).to_string(index=False)}")

    chosen, dollars = best(table).iloc[0], np.tile(events.damageMillionsDollars, len(sources))
    known = ~np.isnan(dollars)
    damaged = list(compress(surroundings, known))
    rows = shaken(damaged, [s.means(chosen.share, chosen.pull) for s in damaged], chosen.scatter)
    losses = rows.losses(in_dollars, rows.gdp_per_capita(gdp)[0])
    added = added_zetas(rows, in_dollars, losses, dollars[known])
    print(f"For dollars, on {len(damaged) // len(sources)} earthquakes, below and above: {added}")


def best(table):
    """The lowest score, among the constants that do not buy it by missing the disasters."""
    return table[table["large within 10x"] >= LEAST_WITHIN_10X].nsmallest(1, "rps")


def score(events, sources, versions):
    events = events[events.year >= FIRST_UNSEEN_YEAR]
    registry, found = Registry.connect(), {}
    for source, options in sources.items():
        by_version = defaultdict(list)
        for event in events.itertuples():
            for loss in estimate(registry, event, options, [*PUBLISHED, *versions]).losses:
                by_version[loss.model].append(loss)
        for version, losses in by_version.items():
            found[version, source] = scored(losses, events)
    print(describe(events.deaths.to_numpy()))
    print(pd.DataFrame(found).T.sort_index().round(3).to_string())


def scored(losses, events):
    in_dollars = isinstance(losses[0], EconomicEstimate)
    unit, recorded = (1e6, events.damageMillionsDollars) if in_dollars else (1, events.deaths)
    known = recorded.notna().to_numpy()
    told = [(x.median, centre(x.p90, x.zeta), x.zeta, x.zeta_below) for x in losses]
    median, middle, *zetas = np.array(told)[known].T
    forecast = Forecast(middle / unit, *zetas)
    observed = recorded.to_numpy()[known]
    figures = summary(median / unit, forecast, observed, whole_numbers=not in_dollars)
    return {"events": known.sum(), "frequencies' rps": baseline(observed)} | figures


def estimate(registry, event, options, versions):
    (found,) = registry.estimate(
        epicentre=(event.latitude, event.longitude),
        magnitude=event.eqMagnitude,
        depth=event.eqDepth,
        year=event.year,
        models=versions,
        **options,
    )
    return found


def describe(observed):
    return (
        f"{observed.size:,} earthquakes, {(observed >= LARGE_LOSS).sum()} with {LARGE_LOSS} deaths "
        f"or more. Always forecasting their frequencies scores {baseline(observed):.3f}."
    )


if __name__ == "__main__":
    command, noaa, raster, year, *more_versions = sys.argv[1:]
    people = {"bundled": {}, "raster": {"population": raster, "population_year": int(year)}}
    commands = {"choose": choose, "score": partial(score, versions=more_versions)}
    commands[command](read_events(noaa), people)
