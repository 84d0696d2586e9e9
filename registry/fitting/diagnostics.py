"""Dispersions and goodness of fit, from observed and estimated losses."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats
from registry.domain.curves import Curve

ZETA_BOUNDS = (1.0, 2.5)
_LILLIEFORS_DRAWS = 1_000
_FEWEST_FOR_LILLIEFORS = 4


def log_residuals(observed: Floats, estimated: Floats) -> Floats:
    """ln((O + 0.5)/(E + 0.5)); the half keeps zeros finite."""
    return np.asarray(np.log((observed + 0.5) / (estimated + 0.5)))


def dispersion(observed: Floats, estimated: Floats) -> float:
    """The ζ that alerts use: the residuals' root mean square, held like USGS's values."""
    spread = np.sqrt(np.mean(log_residuals(observed, estimated) ** 2))
    return float(np.clip(spread, *ZETA_BOUNDS))


def with_diagnostics(curve: Curve, observed: Floats, estimated: Floats) -> Curve:
    """The curve with its count of events, regression and Lilliefors test filled in.

    The regression is Jaiswal and Wald 2010, equations 5 to 7.
    """
    curve = replace(
        curve,
        n_events=len(observed),
        largest_loss=float(observed.max()) if len(observed) else None,
        lilliefors_p=lilliefors(log_residuals(observed, estimated)),
    )
    x, y = np.log(estimated + 0.5), np.log(observed + 0.5)
    if len(x) < 3 or np.ptp(x) < 1e-9:
        return curve
    mean_x, mean_y = x.mean(), y.mean()
    slope = float(((x - mean_x) * (y - mean_y)).sum() / ((x - mean_x) ** 2).sum())
    intercept = float(mean_y - slope * mean_x)
    zeta = float(np.sqrt(((y - intercept - slope * x) ** 2).sum() / (len(x) - 2)))
    return replace(curve, zeta_regression=zeta, intercept=intercept, slope=slope)


def lilliefors(residuals: Floats) -> float | None:
    """The p-value for 'the residuals are normal', by seeded simulation. None for under four."""
    if len(residuals) < _FEWEST_FOR_LILLIEFORS or np.ptp(residuals) < 1e-9:
        return None
    null = _null_distances(len(residuals))
    return float((np.sum(null >= _distance_from_normal(residuals)) + 1) / (len(null) + 1))


@cache
def _null_distances(size: int) -> Floats:
    # Past a few hundred values the distribution no longer changes, but for its scale.
    drawn = min(size, 400)
    draws = np.random.default_rng(drawn).standard_normal((_LILLIEFORS_DRAWS, drawn))
    return np.asarray(_distance_from_normal(draws) * np.sqrt(drawn / size))


def _distance_from_normal(samples: Floats) -> Floats:
    size = samples.shape[-1]
    centred = np.sort(samples, axis=-1) - samples.mean(axis=-1, keepdims=True)
    cdf = ndtr(centred / samples.std(axis=-1, ddof=1, keepdims=True))
    midpoints = (np.arange(size) + 0.5) / size
    return np.asarray(np.abs(cdf - midpoints).max(axis=-1) + 0.5 / size)
