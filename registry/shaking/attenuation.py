"""Intensity from magnitude and distance, and its scatter. Distances and depths are in km."""

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats, normal_cdf

EQUATION = "Allen, Wald and Worden (2012)"
FITTED_MAGNITUDES = (5.0, 7.9)

# scripts/validate_epicentre.py chooses these four, on earthquakes before 2008.
RUPTURE_SHARE = 0.25
"""Distance is measured to this part of the rupture's length. The equation allows for some of it."""
DEPTH_PULL = 0.75
"""The source lies this share of the way from the focus to USUAL_DEPTH."""
SCATTER = 0.5
"""The standard deviation of intensity about its mean, as it is carried into the exposure."""
ADDED_ZETAS = {"shaking_deaths": (2.5, 1.0), "direct_loss": (1.5, 1.0)}
"""What not knowing the shaking adds to ζ in quadrature, below and above the median."""

USUAL_DEPTH = 15.0
_MOST_RAISED = 10.0
"""A deep earthquake stays deep."""
WEAKEST_MAPPED = 4
"""A modelled map ends at this intensity, so it has only some of the people below."""
_SHALLOWEST = 2.0
"""For a small earthquake the equation grows without bound as the distance nears 0."""
_WIDEST_SCATTER = 3.0
"""In standard deviations."""
_STRIKES = np.linspace(0, np.pi, 16, endpoint=False) + np.pi / 32
_SHARES_AHEAD = np.linspace(0.1, 0.9, 5)


def point_intensity(magnitude: float, distance: ArrayLike) -> Floats:
    """Allen, Wald and Worden 2012, for active crustal regions and the hypocentral distance.

    >>> point_intensity(6, [14, 100]).round(2).tolist()
    [6.86, 4.25]
    """
    saturation = -0.209 + 2.042 * np.exp(magnitude - 5)
    intensity = 2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(distance, saturation))
    return np.asarray(intensity + 0.078 * np.log(np.maximum(np.divide(distance, 50), 1)))


def rupture_length(magnitude: float) -> float:
    """Wells and Coppersmith 1994, below the surface, for all kinds of slip.

    >>> round(rupture_length(7))
    49
    """
    return float(10 ** (-2.44 + 0.59 * magnitude))


def source_depth(focus: float, pull: float = DEPTH_PULL) -> float:
    """The depth that shaking is modelled from.

    A first depth is poorly known, or fixed at 10 or 33 km, and a rupture spans a range of depths.

    >>> [source_depth(focus) for focus in (0, 10, 33, 100)]
    [11.25, 13.75, 23.0, 90.0]
    """
    return focus + max(pull * (USUAL_DEPTH - focus), -_MOST_RAISED)


def mean_intensity(
    magnitude: float, depth: float, epicentral: Floats, rupture_share: float = RUPTURE_SHARE
) -> Floats:
    """At each distance from the epicentre, with the rupture as a level line at this depth.

    Neither its strike nor the focus's place along it is known, so this is the mean over both.
    """
    length = rupture_share * rupture_length(magnitude)
    along = np.abs(np.outer(epicentral, np.cos(_STRIKES)))[..., None]
    aside = np.outer(epicentral, np.sin(_STRIKES))[..., None]
    beyond_end = np.maximum(along - length * _SHARES_AHEAD, 0)
    distances = np.sqrt(beyond_end**2 + aside**2 + max(depth, _SHALLOWEST) ** 2)
    return np.asarray(point_intensity(magnitude, distances).mean(axis=(1, 2)).clip(1.0, 12.0))


def step_shares(means: Floats, steps: Floats, scatter: float) -> Floats:
    """For each mean intensity, the share of people at each of the evenly spaced steps.

    The scatter is normal, cut off at three standard deviations. The end steps take the tails.

    >>> step_shares(np.array([7.0]), np.array([6.0, 7.0, 8.0]), 0.5).round(2).tolist()
    [[0.16, 0.68, 0.16]]
    """
    edges = (steps[1:] + steps[:-1]) / 2
    z = np.clip((edges - means[:, None]) / scatter, -_WIDEST_SCATTER, _WIDEST_SCATTER)
    least, most = normal_cdf([-_WIDEST_SCATTER, _WIDEST_SCATTER])
    return np.asarray(np.diff((normal_cdf(z) - least) / (most - least), prepend=0, append=1))
