"""A country's three traits, in which effects add up, and the curve that they stand for.

The level is the probit of the rate at intensity 7.5, near which most losses arise, so that it
hardly depends on the second trait, ln β. The third is the logit of the background: the loss that
shaking does not explain, as a share of the most that it may be. Traits lie on the last axis.
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from registry.arrays import Floats, Ints
from registry.domain.curves import STEPS
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.fitting.hierarchical.joint import LARGEST_BACKGROUND, background

TRAITS = LEVEL, LOG_BETA, BACKGROUND = range(3)
PIVOT = 7.5

_BOUNDS = np.log([THETA_BOUNDS, BETA_BOUNDS]).T
_LOG_STEPS = np.log(STEPS / PIVOT)
_ROOT_2PI = math.sqrt(2 * math.pi)


def log_parameters(traits: Floats) -> tuple[Floats, Floats]:
    """(ln θ, ln β), and their derivatives in the traits."""
    level, log_beta = traits[..., LEVEL], traits[..., LOG_BETA]
    beta = np.exp(log_beta)
    slopes = np.zeros((*level.shape, 2, len(TRAITS)))
    slopes[..., 0, LEVEL], slopes[..., 0, LOG_BETA] = -beta, -level * beta
    slopes[..., 1, LOG_BETA] = 1
    return np.stack([math.log(PIVOT) - level * beta, log_beta], axis=-1), slopes


def overshoot(traits: Floats) -> tuple[Floats, Floats]:
    """How far (ln θ, ln β) lie outside their bounds, and the derivatives of that."""
    values, slopes = log_parameters(traits)
    excess = values - np.clip(values, *_BOUNDS)
    return excess, slopes * (excess != 0)[..., None]


def bounded_parameters(traits: Floats) -> tuple[float, float]:
    """θ and β of one country. Where one meets a bound, the other keeps the level if it can."""
    level = float(traits[LEVEL])
    beta = _within(math.exp(traits[LOG_BETA]), *BETA_BOUNDS)
    free = PIVOT * math.exp(-level * beta)
    theta = _within(free, *THETA_BOUNDS)
    if theta != free:
        beta = _within(math.log(PIVOT / theta) / level, *BETA_BOUNDS)
    return theta, beta


def log_rate(traits: Floats, mmi: float) -> tuple[Floats, Floats]:
    """ln of the rate at one intensity, and its derivatives in the traits."""
    rise = math.log(mmi / PIVOT) * np.exp(-traits[..., LOG_BETA])
    z = traits[..., LEVEL] + rise
    value = log_ndtr(z)
    by_level = np.exp(-z * z / 2 - value) / _ROOT_2PI
    return value, np.stack([by_level, -by_level * rise, np.zeros_like(z)], axis=-1)


def estimate(traits: Floats, exposure: Floats) -> Floats:
    """Each row's loss by its own traits, with β held within its bounds."""
    return lifted_estimates(traits, exposure, np.zeros(1)).ravel()


def lifted_estimates(traits: Floats, exposure: Floats, lifts: Floats) -> Floats:
    """The same with each of `lifts` added to the level: rows by lifts."""
    beta = np.exp(np.clip(traits[:, LOG_BETA], *_BOUNDS[:, 1]))
    losses = np.zeros((len(traits), len(lifts)))
    for log_step, at_step in zip(_LOG_STEPS, exposure.T, strict=True):
        rows = np.flatnonzero(at_step)
        probits = traits[rows, LEVEL] + log_step / beta[rows]
        losses[rows] += at_step[rows, None] * ndtr(probits[:, None] + lifts)
    return losses


def log_median(traits: Floats, owner: Ints, exposure: Floats) -> tuple[Floats, Floats]:
    """ln(estimate + background) of each row, and its derivatives in the traits of its owner."""
    rise = _LOG_STEPS * np.exp(-traits[:, LOG_BETA, None])
    z = traits[:, LEVEL, None] + rise
    density = np.exp(-z * z / 2) / _ROOT_2PI
    rates = np.array([ndtr(z), density, -density * rise])
    loss, by_level, by_log_beta = np.einsum("krs,rs->kr", rates.take(owner, axis=1), exposure)
    rest = background(traits)[owner]
    median = loss + rest
    slopes = np.array([by_level, by_log_beta, rest * (1 - rest / LARGEST_BACKGROUND)]) / median
    return np.log(median), slopes.T


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
