"""Fit the outlook's regression by maximum likelihood, and choose the chance that gives a colour."""

import numpy as np

from registry.arrays import Floats
from registry.domain.outlook import HIGHEST, LOWEST, Regression
from registry.errors import RefusedError
from registry.loss.outlook import Predictors, log_median


def fit_regression(known: Predictors, low: Floats, high: Floats, start: Regression) -> Regression:
    """Each toll lies from `low` to `high`, which may be infinite, so the data are censored.

    A coefficient on which the data are silent keeps its value in `start`. Where nobody was shaken
    the outlook gives no deaths whatever its coefficients, so those earthquakes do not count.
    """
    from scipy.optimize import minimize

    shaken = known.shaken >= 1
    known = known.take(shaken)
    with np.errstate(divide="ignore"):
        lower, upper = np.log(low[shaken]), np.log(high[shaken] + 1)

    def misfit(coefficients: Floats) -> float:
        fit = Regression(*coefficients)
        centre = log_median(fit, known)
        logs = _log_between((lower - centre) / fit.sigma, (upper - centre) / fit.sigma)
        return -float(logs.mean())

    found = minimize(
        misfit,
        start,
        method="L-BFGS-B",
        jac="3-point",
        bounds=list(zip(LOWEST, HIGHEST, strict=True)),
        options={"ftol": 1e-14, "gtol": 1e-7},
    )
    if not np.isfinite(found.fun) or found.nit >= 15_000:
        raise RefusedError(f"the outlook's fit did not converge: {found.message}")
    return Regression(*found.x.tolist())


def _log_between(lower: Floats, upper: Floats) -> Floats:
    """ln(Φ(upper) − Φ(lower)), taken in the nearer tail so that a surprise keeps its digits."""
    from scipy.special import log_ndtr

    mirrored = lower > 0
    larger = log_ndtr(np.where(mirrored, -lower, upper))
    smaller = log_ndtr(np.where(mirrored, -upper, lower))
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))
