"""Fit curves to observations: the global minimum of a norm, and its jackknife errors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from registry.arrays import Ints
from registry.domain.curves import Curve
from registry.fitting.diagnostics import dispersion, with_diagnostics
from registry.fitting.fallback import fit_jobs
from registry.fitting.forms import FORMS
from registry.fitting.l2g.objective import Pool
from registry.fitting.l2g.search import Minimiser, Minimum
from registry.fitting.norms import STAGES
from registry.fitting.sample import Calibration, Fit, Job, Problem, Sample
from registry.progress import Progress

_ROWS_AT_ONCE = 4_000
"""The size of a batch of pools. It bounds the memory, and paces the reports of progress."""


def calibrate(
    problem: Problem,
    jobs: Sequence[Job],
    progress: Progress | None,
    *,
    form: str,
    norm: str,
    min_events: int,
) -> list[Calibration]:
    fit = partial(fit_curves, form=form, norm=norm, errors=problem.errors)
    return fit_jobs(
        problem.sample, problem.geography, jobs, fit, min_events=min_events, progress=progress
    )


def fit_curves(
    sample: Sample,
    pools: Sequence[tuple[str, Ints]],
    progress: Progress | None = None,
    *,
    form: str = "lognormal",
    norm: str = "l2g",
    errors: bool = True,
) -> list[Fit]:
    """For each name and rows of the sample, the curve that minimises the norm on those rows.

    It is the same on every run, and whatever the other pools. With `errors` it is also refitted
    without each row (Jaiswal and Wald 2011, equations 9 to 12).
    """
    fits: dict[int, Fit] = {}
    for batch in _batches([len(rows) for _, rows in pools]):
        if progress:
            progress("Fitting curves", len(fits), len(pools))
        events = [
            Pool(sample.exposure[pools[at][1]], sample.observed[pools[at][1]]) for at in batch
        ]
        minima = Minimiser(FORMS[form], STAGES[norm], events).run(jackknife=errors)
        for at, pool, minimum in zip(batch, events, minima, strict=True):
            name, rows = pools[at]
            fits[at] = _described(name, rows, pool, minimum, form=form, errors=errors)
    if progress and pools:
        progress("Fitting curves", len(pools), len(pools))
    return [fits[at] for at in range(len(pools))]


def _batches(sizes: Sequence[int]) -> list[list[int]]:
    """The pools' numbers, the largest first, so that neighbours are of much the same size."""
    batches: list[list[int]] = []
    room = 0
    for at in sorted(range(len(sizes)), key=lambda at: -sizes[at]):
        if room <= 0:
            batches.append([])
            room = _ROWS_AT_ONCE
        batches[-1].append(at)
        room -= sizes[at]
    return batches


def _described(
    name: str, rows: Ints, pool: Pool, minimum: Minimum, *, form: str, errors: bool
) -> Fit:
    shape, (point, value, refits) = FORMS[form], minimum
    estimated = pool.exposure @ shape.rates(point)
    figures: dict[str, Any] = {key: float(x) for key, x in shape.parameters(point).items()}
    curve = Curve(
        name,
        form,
        zeta=dispersion(pool.observed, estimated),
        objective=value,
        on_bound=shape.on_bound(point),
        **figures,
    )
    if errors:
        curve = with_diagnostics(curve, pool.observed, estimated)
    if refits is None:
        return Fit(curve, rows, estimated)
    figures = {
        f"{key}_se": float(np.std(x) * np.sqrt(len(rows) - 1))
        for key, x in shape.parameters(refits).items()
    }
    influence = np.log10(shape.rate_at_8(point) / shape.rate_at_8(refits))
    return Fit(replace(curve, **figures), rows, estimated, influence)
