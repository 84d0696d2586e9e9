"""A country's three traits, in which effects add up, and the curve that they stand for.

The level is the probit of the rate at intensity 8, and the steepness is 1/β. A steeper curve
falls in weak shaking and stays where it was in strong shaking, so small events can be explained
without moving the level. The third is the logit of the background, as in `pooled`. Traits lie on
the last axis.
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from registry.arrays import Floats
from registry.domain.curves import STEPS, Curve
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS

TRAITS = LEVEL, STEEPNESS, BACKGROUND = range(3)
PIVOT = 8.0

_RISE: Floats = np.log(STEPS / PIVOT)
_ROOT_2PI = math.sqrt(2 * math.pi)


def traits_of(curve: Curve) -> list[float]:
    """A curve of another form becomes the lognormal that has its rates at 6 and 8."""
    if curve.theta is not None and curve.beta is not None:
        return [math.log(PIVOT / curve.theta) / curve.beta, 1 / curve.beta, 0.0]
    weak, level = ndtri(np.clip(curve.rate([6.0, PIVOT]), 1e-300, 1 - 1e-6)).tolist()
    return [level, (level - weak) / math.log(PIVOT / 6), 0.0]


def parameters(traits: Floats) -> tuple[Floats, Floats]:
    """θ and β of each row. Where one meets a bound, the other keeps the level if it can."""
    level = traits[:, LEVEL]
    beta = 1 / np.clip(traits[:, STEEPNESS], 1 / BETA_BOUNDS[1], 1 / BETA_BOUNDS[0])
    free = PIVOT * np.exp(-level * beta)
    theta = np.clip(free, *THETA_BOUNDS)
    np.divide(np.log(PIVOT / theta), level, out=beta, where=theta != free)
    return theta, np.clip(beta, *BETA_BOUNDS)


def within_bounds(traits: Floats) -> Floats:
    """The traits of the curves that are stored."""
    theta, beta = parameters(traits)
    return np.column_stack([np.log(PIVOT / theta) / beta, 1 / beta, traits[:, BACKGROUND]])


def log_rate_slope(probit: Floats) -> Floats:
    """The derivative of ln rate in the probit."""
    return np.asarray(np.exp(-probit * probit / 2 - log_ndtr(probit)) / _ROOT_2PI)


def probits(traits: Floats) -> Floats:
    """Of each row's rate at each step."""
    return np.asarray(traits[:, LEVEL, None] + traits[:, STEEPNESS, None] * _RISE)


def rates(traits: Floats) -> Floats:
    return np.asarray(ndtr(probits(traits)))


def rate_slopes(traits: Floats) -> Floats:
    """The derivatives of `rates` in the level and the steepness: rows by those two by steps."""
    density = np.exp(-(probits(traits) ** 2) / 2) / _ROOT_2PI
    return np.stack([density, density * _RISE], axis=1)
