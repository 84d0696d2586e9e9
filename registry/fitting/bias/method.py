"""One factor that brings a building-based model's hindcasts to the recorded losses."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from registry.arrays import Floats, Ints
from registry.domain.curves import Curve
from registry.fitting.diagnostics import dispersion, with_diagnostics
from registry.fitting.fallback import fit_jobs
from registry.fitting.norms import misfit
from registry.fitting.sample import WORLD, Assignment, Calibration, Fit, Job, Problem, Sample
from registry.progress import Progress, track

BIAS_BOUNDS = (1e-4, 100.0)
_GRID = np.log(np.geomspace(*BIAS_BOUNDS, 1_000))


def calibrate(
    problem: Problem, jobs: Sequence[Job], progress: Progress | None, *, norm: str, min_events: int
) -> list[Calibration]:
    """An uncalibrated country would have no probabilities, so it takes the world's factor."""
    sample = problem.sample
    fit = partial(fit_biases, norm=norm, errors=problem.errors)

    def with_world(result: Calibration, job: Job) -> Calibration:
        rest = set(job.countries) - result.countries.keys()
        if not rest or np.count_nonzero(sample.observed[job.rows]) < min_events:
            return result
        world = fit_bias(WORLD, sample, job.rows, norm=norm, errors=problem.errors)
        assigned = dict.fromkeys(rest, Assignment(WORLD, "region", WORLD))
        return Calibration({**result.fits, WORLD: world}, {**result.countries, **assigned})

    results = fit_jobs(
        sample, problem.geography, jobs, fit, min_events=min_events, progress=progress
    )
    return [with_world(result, job) for result, job in zip(results, jobs, strict=True)]


def fit_biases(
    sample: Sample,
    pools: Sequence[tuple[str, Ints]],
    progress: Progress | None = None,
    *,
    norm: str = "l2g",
    errors: bool = True,
) -> list[Fit]:
    """A factor for each pool, which is a name and rows of the sample."""
    return [
        fit_bias(name, sample, rows, norm=norm, errors=errors)
        for name, rows in track(pools, "Fitting curves", progress)
    ]


def fit_bias(
    name: str, sample: Sample, rows: Ints, *, norm: str = "l2g", errors: bool = True
) -> Fit:
    """The factor that minimises the norm. The sample's exposure is the uncorrected deaths."""
    raw, observed = sample.exposure[rows].sum(axis=1), sample.observed[rows]

    def objective(log_bias: Floats) -> Floats:
        return misfit(norm, np.multiply.outer(np.exp(log_bias), raw), observed)

    # Where the data cannot tell factors apart, the one nearest to 1 wins.
    best = int(np.lexsort((np.abs(_GRID), objective(_GRID)))[0])
    bracket = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
    refined = minimize_scalar(objective, bounds=bracket, options={"xatol": 1e-10})
    log_bias = refined.x if refined.fun < objective(_GRID[best]) else _GRID[best]
    estimated = raw * np.exp(log_bias)
    curve = Curve(
        name,
        "buildings",
        bias=float(np.exp(log_bias)),
        zeta=dispersion(observed, estimated),
        objective=float(objective(log_bias)),
        on_bound=best in (0, len(_GRID) - 1),
    )
    return Fit(with_diagnostics(curve, observed, estimated) if errors else curve, rows, estimated)
