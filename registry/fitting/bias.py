"""One factor that brings a building-based model's hindcasts to the recorded losses."""

from collections.abc import Sequence

import numpy as np

from registry.arrays import Floats, Ints
from registry.domain.curves import Curve
from registry.fitting.diagnostics import dispersion, with_diagnostics
from registry.fitting.norms import misfit
from registry.fitting.sample import Fit, Sample
from registry.progress import Progress, track

BIAS_BOUNDS = (1e-4, 100.0)
_GRID = np.log(np.geomspace(*BIAS_BOUNDS, 1_000))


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
    # Importing this takes longer than the other methods' fits, which do not need it.
    from scipy.optimize import minimize_scalar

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
