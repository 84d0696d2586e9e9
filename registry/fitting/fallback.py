"""The 2010 paper's order: a country's own events if it has enough, otherwise its region's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from registry.arrays import Bools, Ints
from registry.fitting.sample import Assignment, Calibration, Fit, Geography, Job, Sample
from registry.progress import Progress

FitPools = Callable[[Sample, Sequence[tuple[str, Ints]], Progress | None], list[Fit]]
"""Fits a curve to each pool, which is a name and rows of the sample."""


def fit_jobs(
    sample: Sample,
    geography: Geography,
    jobs: Sequence[Job],
    fit: FitPools,
    *,
    min_events: int,
    progress: Progress | None = None,
) -> list[Calibration]:
    """A calibration for each job, with rows numbered in the whole sample.

    A pool is fitted if it has `min_events` non-zero losses and one of the countries needs it.
    All are fitted in one batch, and rows that several jobs or names share are fitted once.
    """

    @cache
    def feeding(choice: Assignment) -> Bools:
        feeders = geography.feeders[choice.region] if choice.region else [choice.curve]
        return np.isin(sample.country, list(feeders))

    plans = [_plan(sample, geography, job, feeding, min_events) for job in jobs]
    distinct = {rows.tobytes(): (name, rows) for pools, _ in plans for name, rows in pools.items()}
    fits = dict(zip(distinct, fit(sample, list(distinct.values()), progress), strict=True))
    return [
        Calibration({name: _named(fits[pools[name].tobytes()], name) for name in sorted(pools)}, to)
        for pools, to in plans
    ]


def _plan(
    sample: Sample,
    geography: Geography,
    job: Job,
    feeding: Callable[[Assignment], Bools],
    min_events: int,
) -> tuple[dict[str, Ints], dict[str, Assignment]]:
    """The pools that a job needs, and which of them each country gets."""
    usable = np.zeros(len(sample), dtype=bool)
    usable[job.rows] = True
    pools: dict[str, Ints] = {}
    assigned: dict[str, Assignment] = {}
    for country in sorted(job.countries):
        choices = [Assignment(country, "country")]
        if region := geography.fallback.get(country):
            choices.append(Assignment(region, "region", region))
        for choice in choices:
            rows = pools.get(choice.curve)
            if rows is None:
                rows = np.flatnonzero(feeding(choice) & usable)
            if np.count_nonzero(sample.observed[rows]) >= min_events:
                pools[choice.curve], assigned[country] = rows, choice
                break
    return pools, assigned


def _named(fit: Fit, name: str) -> Fit:
    return fit if fit.curve.name == name else replace(fit, curve=replace(fit.curve, name=name))
