"""Empirical loss curves: the share of people or wealth lost at each shaking intensity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats, normal_cdf

SMALLEST_MEDIAN = 0.5
"""Of the 2011 report's rule for small estimates, in deaths or million USD."""
LOWEST_INTENSITY = 5.0
HIGHEST_INTENSITY = 9.0
STEPS: Floats = np.arange(LOWEST_INTENSITY, HIGHEST_INTENSITY + 0.25, 0.5)
"""The half steps at which people count."""


def lognormal_rate(mmi: ArrayLike, theta: ArrayLike, beta: ArrayLike) -> Floats:
    """Φ(ln(S/θ)/β): Jaiswal and Wald 2010, equation 1.

    >>> round(1 / float(lognormal_rate(9, theta=13.23, beta=0.18)))
    62
    """
    return normal_cdf(np.log(np.divide(mmi, theta)) / np.asarray(beta))


def exponential_rate(mmi: ArrayLike, a: ArrayLike, b: ArrayLike) -> Floats:
    """10^(aS − b), at most 1: Sengara et al. 2012, equation 2.1.

    >>> float(exponential_rate(8, a=1, b=10))
    0.01
    """
    return np.asarray(10.0 ** np.minimum(np.multiply(a, mmi) - np.asarray(b), 0.0))


@dataclass(frozen=True)
class Curve:
    """One set of parameters, shared by one or more countries, and how well it fitted.

    `form` is `lognormal` (θ, β), `exponential` (a, b), or `buildings`, whose rates come from a
    version's building tables and are multiplied by `bias`. `prior` names a curve of the same
    version that this one borrowed strength from.
    """

    name: str
    form: str
    theta: float | None = None
    beta: float | None = None
    a: float | None = None
    b: float | None = None
    bias: float | None = None
    zeta: float | None = None
    smallest_median: float = SMALLEST_MEDIAN
    zeta_regression: float | None = None
    intercept: float | None = None
    slope: float | None = None
    theta_se: float | None = None
    beta_se: float | None = None
    a_se: float | None = None
    b_se: float | None = None
    n_events: int = 0
    largest_loss: float | None = None
    objective: float | None = None
    lilliefors_p: float | None = None
    on_bound: bool = False
    prior: str | None = None

    def rate(self, mmi: ArrayLike) -> Floats:
        """The loss rate. Intensities below 5 count for nothing, those above 9 as 9."""
        counted = np.clip(mmi, LOWEST_INTENSITY, HIGHEST_INTENSITY)
        if self.theta is not None and self.beta is not None:
            rate = lognormal_rate(counted, self.theta, self.beta)
        elif self.a is not None and self.b is not None:
            rate = exponential_rate(counted, self.a, self.b)
        else:
            raise ValueError(f"a curve of form {self.form} has no rate of its own")
        return np.where(np.less(mmi, LOWEST_INTENSITY), 0.0, rate)
