"""How far real shaking, and the loss that it causes, stray from the modelled mean."""

import numpy as np

from registry.arrays import Floats, normal_cdf

# These two were chosen on earthquakes before 2008.
SCATTER = 0.5
"""The standard deviation of intensity about its mean, as it is carried into the exposure."""
ADDED_ZETAS = {"shaking_deaths": (2.5, 1.0), "direct_loss": (1.5, 1.0)}
"""What not knowing the shaking adds to ζ in quadrature, below and above the median."""

_WIDEST_SCATTER = 3.0
"""In standard deviations."""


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
