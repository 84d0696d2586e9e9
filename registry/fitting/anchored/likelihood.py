"""How likely the tolls are under a lognormal, NOAA's silence included."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats
from registry.fitting.anchored.tolls import Tolls
from registry.fitting.norms import FLOOR
from registry.fitting.pooled.likelihood import Outcomes, likeliest_scatter
from registry.fitting.pooled.minima import minimum

UNREPORTED_FEW = 0.25
"""NOAA reports no deaths for 87 of EXPO-CAT's 350 events since 1973 that have 1 to 9."""
UNREPORTED_MANY = 0.02
"""It lacks 1 of USGS's 65 events of 2000 to 2011 that have ten or more."""

_EDGES = np.log([[1.0], [10.0]])
_STEPS_DOWN = np.array([1 - UNREPORTED_FEW, UNREPORTED_FEW - UNREPORTED_MANY])
_ROOT_2PI = math.sqrt(2 * math.pi)
_MOST_SPARED = 0.5
_SPARED_RELUCTANCE = 20
"""As if so many more events had been seen, and none of them spared."""
_LEAST_CURVATURE = 0.1


class Noise(NamedTuple):
    """How tolls stray from their medians. It acts only inside the fit."""

    scatter: float
    spared: float = 0.0
    """The share of events that do no harm whatever their exposure, as when it is overstated.

    Without it, such events would drag down the curves that catastrophes are estimated by.
    """


class Likelihood:
    def __init__(self, tolls: Tolls, *, whole_numbers: bool) -> None:
        self._silent, self._told = np.flatnonzero(tolls.silent), np.flatnonzero(~tolls.silent)
        low, high = tolls.low[self._told], tolls.high[self._told]
        self._outcomes = Outcomes.between(low, high, whole_numbers=whole_numbers)
        self._could_be_spared = tolls.low < FLOOR

    def surprise(self, log_median: Floats, noise: Noise) -> Floats:
        """−ln of each toll's probability."""
        return self._with_spared(self._lognormal(log_median, noise.scatter), noise.spared)

    def derivatives(self, log_median: Floats, noise: Noise) -> tuple[Floats, Floats]:
        """The surprise's first and second derivatives in the log median; the second at least 0."""
        plain = self._lognormal(log_median, noise.scatter)
        first, second = self._lognormal_derivatives(log_median, noise.scatter, plain)
        struck = (1 - noise.spared) * np.exp(self._with_spared(plain, noise.spared) - plain)
        bend = np.maximum(second - (1 - struck) * first**2, _LEAST_CURVATURE * second)
        return struck * first, struck * bend

    def scatter(self, log_median: Floats, spared: float = 0.0) -> float:
        return likeliest_scatter(lambda scatter: self.surprise(log_median, Noise(scatter, spared)))

    def noise(self, log_median: Floats, earlier: Noise) -> Noise:
        """A likelier one about these medians."""
        scatter = self.scatter(log_median, earlier.spared)
        plain = self._lognormal(log_median, scatter)

        def cost(spared: float) -> float:
            misfit = float(self._with_spared(plain, spared).sum())
            return misfit - _SPARED_RELUCTANCE * math.log1p(-spared)

        return Noise(scatter, minimum(cost, 0, _MOST_SPARED, tolerance=1e-3))

    def _with_spared(self, plain: Floats, spared: float) -> Floats:
        found, open_to_it = plain - math.log1p(-spared), self._could_be_spared
        if spared:
            found[open_to_it] = -np.log(np.exp(-found[open_to_it]) + spared)
        return found

    def _lognormal(self, log_median: Floats, scatter: float) -> Floats:
        found = np.empty(len(log_median))
        found[self._told] = self._outcomes.surprise(log_median[self._told], scatter)
        found[self._silent] = -np.log(_silence((_EDGES - log_median[self._silent]) / scatter))
        return found

    def _lognormal_derivatives(
        self, log_median: Floats, scatter: float, surprise: Floats
    ) -> tuple[Floats, Floats]:
        first, second = np.empty((2, len(log_median)))
        told, silent = self._told, self._silent
        of_told = self._outcomes.derivatives(log_median[told], scatter, surprise[told])
        first[told], second[told] = of_told
        z = (_EDGES - log_median[silent]) / scatter
        density = np.exp(surprise[silent] - z * z / 2) / _ROOT_2PI
        slope = _STEPS_DOWN @ density
        first[silent] = slope / scatter
        second[silent] = np.maximum(slope**2 + _STEPS_DOWN @ (z * density), 0) / scatter**2
        return first, second


def _silence(z: Floats) -> Floats:
    """Its chance: certain with no deaths, less with a few, and slight with many."""
    return np.asarray(_STEPS_DOWN @ ndtr(z) + UNREPORTED_MANY)
