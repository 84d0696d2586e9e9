"""The 2010 paper's order: a country's own events if it has enough, otherwise its region's."""

from collections.abc import Callable, Collection

import numpy as np

from registry.arrays import Ints
from registry.calibration.sample import Assignment, Calibration, Fit, Geography, Sample
from registry.progress import Progress, track


def fit_by_country_or_region(
    sample: Sample,
    geography: Geography,
    countries: Collection[str],
    fit: Callable[[str, Sample, Ints], Fit],
    *,
    min_events: int,
    progress: Progress | None = None,
) -> Calibration:
    """Fit each pool that has `min_events` non-zero losses and that one of the countries needs."""
    pools: dict[str, Ints] = {}
    assigned: dict[str, Assignment] = {}
    for country in sorted(countries):
        choices = [(Assignment(country, "country"), [country])]
        if region := geography.fallback.get(country):
            choices.append((Assignment(region, "region", region), [*geography.feeders[region]]))
        for assignment, feeders in choices:
            rows = pools.get(assignment.curve)
            if rows is None:
                rows = np.flatnonzero(np.isin(sample.country, feeders))
            if np.count_nonzero(sample.observed[rows]) >= min_events:
                pools[assignment.curve], assigned[country] = rows, assignment
                break
    names = track(sorted(pools), "Fitting curves", progress)
    return Calibration({name: fit(name, sample, pools[name]) for name in names}, assigned)
