"""A country's three traits, in which effects add up, and the curve that they stand for.

The level is the probit of the rate at intensity 7.5, near which most losses arise, so that it
hardly depends on the second trait, ln β. The third is the logit of the background: the loss that
shaking does not explain, as a share of the most that it may be. Traits lie on the last axis.
"""

import math

import numpy as np
from scipy.special import expit, log_ndtr, ndtr

from registry.arrays import Floats
from registry.calibration.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.domain.curves import STEPS

TRAITS = LEVEL, LOG_BETA, BACKGROUND = range(3)
PIVOT = 7.5
LARGEST_BACKGROUND = 0.75

_BOUNDS = np.log([THETA_BOUNDS, BETA_BOUNDS]).T
_ROOT_2PI = math.sqrt(2 * math.pi)


def background(traits: Floats) -> Floats:
    """In deaths or million USD."""
    return np.asarray(LARGEST_BACKGROUND * expit(traits[..., BACKGROUND]))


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
    beta = float(np.clip(math.exp(traits[LOG_BETA]), *BETA_BOUNDS))
    free = PIVOT * math.exp(-level * beta)
    theta = float(np.clip(free, *THETA_BOUNDS))
    if theta != free:
        beta = float(np.clip(math.log(PIVOT / theta) / level, *BETA_BOUNDS))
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
    beta = np.exp(np.clip(traits[:, LOG_BETA, None], *_BOUNDS[:, 1]))
    rates = ndtr(traits[:, LEVEL, None] + np.log(STEPS / PIVOT) / beta)
    return np.asarray(np.vecdot(exposure, rates))


def log_median(traits: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """ln(estimate + background) of each row, and its derivatives in the row's traits."""
    rise = np.log(STEPS / PIVOT) * np.exp(-traits[:, LOG_BETA, None])
    z = traits[:, LEVEL, None] + rise
    rest = background(traits)
    median = np.vecdot(exposure, ndtr(z)) + rest
    pull = exposure * np.exp(-z * z / 2) / _ROOT_2PI
    slopes = [pull.sum(axis=1), -np.vecdot(pull, rise), rest * (1 - rest / LARGEST_BACKGROUND)]
    return np.log(median), np.stack(slopes, axis=1) / median[:, None]
