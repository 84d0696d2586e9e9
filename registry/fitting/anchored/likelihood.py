"""The likelihood of the tolls: a censored, zero-inflated lognormal, with NOAA's silence."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats
from registry.fitting.hierarchical.likelihood import Outcomes, likeliest_scatter
from registry.fitting.hierarchical.minima import minimum
from registry.fitting.norms import FLOOR
from registry.fitting.sample import Sample

UNREPORTED_FEW = 0.25
"""NOAA reports no deaths for 87 of EXPO-CAT's 350 events since 1973 that have 1 to 9."""
UNREPORTED_MANY = 0.02
"""It lacks 1 of USGS's 65 events of 2000 to 2011 that have ten or more."""

_EDGES = np.log([[1.0], [10.0]])
_STEPS_DOWN = np.array([1 - UNREPORTED_FEW, UNREPORTED_FEW - UNREPORTED_MANY])
_ROOT_2PI = math.sqrt(2 * math.pi)
_MOST_INFLATION = 0.5
_PRIOR_EVENTS = 20
"""The prior on the zero inflation counts as so many events without any."""
_LEAST_CURVATURE = 0.1


class Noise(NamedTuple):
    """How tolls scatter about their medians. It acts only inside the fit."""

    scatter: float
    zero_inflation: float = 0.0
    """The share of events that do no harm whatever their exposure, as when it is overstated.

    Without it, such events would drag down the curves that catastrophes are estimated by.
    """


class Likelihood:
    def __init__(self, tolls: Sample, *, whole_numbers: bool) -> None:
        self._silent, self._recorded = np.flatnonzero(tolls.silent), np.flatnonzero(~tolls.silent)
        low, high = tolls.observed[self._recorded], tolls.high[self._recorded]
        self._outcomes = Outcomes.between(low, high, whole_numbers=whole_numbers)
        self._could_be_zero = tolls.observed < FLOOR

    def surprisal(self, log_median: Floats, noise: Noise) -> Floats:
        """The negative log-likelihood of each toll."""
        return self._inflated(self._lognormal(log_median, noise.scatter), noise.zero_inflation)

    def derivatives(self, log_median: Floats, noise: Noise) -> tuple[Floats, Floats]:
        """The surprisal's first and second derivatives in the log median; the second at least 0."""
        plain = self._lognormal(log_median, noise.scatter)
        first, second = self._lognormal_derivatives(log_median, noise.scatter, plain)
        weight = (1 - noise.zero_inflation) * np.exp(
            self._inflated(plain, noise.zero_inflation) - plain
        )
        curvature = np.maximum(second - (1 - weight) * first**2, _LEAST_CURVATURE * second)
        return weight * first, weight * curvature

    def scatter(self, log_median: Floats, zero_inflation: float = 0.0) -> float:
        return likeliest_scatter(
            lambda scatter: self.surprisal(log_median, Noise(scatter, zero_inflation))
        )

    def noise(self, log_median: Floats, earlier: Noise) -> Noise:
        """Update the scatter and then the zero inflation, given these medians."""
        scatter = self.scatter(log_median, earlier.zero_inflation)
        plain = self._lognormal(log_median, scatter)

        def cost(zero_inflation: float) -> float:
            misfit = float(self._inflated(plain, zero_inflation).sum())
            return misfit - _PRIOR_EVENTS * math.log1p(-zero_inflation)

        return Noise(scatter, minimum(cost, 0, _MOST_INFLATION, tolerance=1e-3))

    def _inflated(self, plain: Floats, zero_inflation: float) -> Floats:
        found, zeros = plain - math.log1p(-zero_inflation), self._could_be_zero
        if zero_inflation:
            found[zeros] = -np.log(np.exp(-found[zeros]) + zero_inflation)
        return found

    def _lognormal(self, log_median: Floats, scatter: float) -> Floats:
        found = np.empty(len(log_median))
        found[self._recorded] = self._outcomes.surprisal(log_median[self._recorded], scatter)
        found[self._silent] = -np.log(_silence((_EDGES - log_median[self._silent]) / scatter))
        return found

    def _lognormal_derivatives(
        self, log_median: Floats, scatter: float, surprisal: Floats
    ) -> tuple[Floats, Floats]:
        first, second = np.empty((2, len(log_median)))
        recorded, silent = self._recorded, self._silent
        of_recorded = self._outcomes.derivatives(log_median[recorded], scatter, surprisal[recorded])
        first[recorded], second[recorded] = of_recorded
        z = (_EDGES - log_median[silent]) / scatter
        density = np.exp(surprisal[silent] - z * z / 2) / _ROOT_2PI
        slope = _STEPS_DOWN @ density
        first[silent] = slope / scatter
        second[silent] = np.maximum(slope**2 + _STEPS_DOWN @ (z * density), 0) / scatter**2
        return first, second


def _silence(z: Floats) -> Floats:
    """Its chance: certain with no deaths, less with a few, and slight with many."""
    return np.asarray(_STEPS_DOWN @ ndtr(z) + UNREPORTED_MANY)
