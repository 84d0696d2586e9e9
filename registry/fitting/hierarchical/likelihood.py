"""The lognormal likelihood of recorded losses, each taken as censored to an interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from registry.arrays import Floats
from registry.fitting.hierarchical.minima import minimum
from registry.fitting.norms import FLOOR

_NARROWEST = 1e-3
_LOG_OF_NOTHING = -1e3
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)

USUAL_SCATTER = 1.8
_SCATTER_DOUBT = 0.5
_SCATTER_BOUNDS = (0.1, 4.0)


@dataclass(frozen=True)
class Outcomes:
    """The range that each recorded loss stands for, in natural logarithms."""

    low: Floats
    high: Floats

    @classmethod
    def between(cls, low: Floats, high: Floats, *, whole_numbers: bool) -> "Outcomes":
        """n deaths stand for n to n + 1, as at the alert edges; a sum of money for itself."""
        if whole_numbers:
            low, high = np.floor(low), np.floor(high) + 1
        else:
            low, high = np.where(low < FLOOR, 0.0, low), np.maximum(high, FLOOR)
        log_low = np.log(low, out=np.full(len(low), _LOG_OF_NOTHING), where=low > 0)
        return cls(log_low, np.clip(np.log(high), log_low + _NARROWEST, -_LOG_OF_NOTHING))

    def surprisal(self, log_median: Floats, scatter: float) -> Floats:
        """The negative log-likelihood of each interval."""
        low, high = (self.low - log_median) / scatter, (self.high - log_median) / scatter
        # Mirrored into the lower tail, where the difference of two probabilities keeps its digits.
        near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
        return np.asarray(-near - np.log(-np.expm1(far - near)))

    def derivatives(
        self, log_median: Floats, scatter: float, surprisal: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The surprisal's first and second derivatives in the log median. Pass it if known."""
        if surprisal is None:
            surprisal = self.surprisal(log_median, scatter)
        ends = (np.stack([self.low, self.high]) - log_median) / scatter
        density = np.exp(surprisal - ends**2 / 2 - _LOG_ROOT_2PI)
        first = density[1] - density[0]
        second = first**2 + ends[1] * density[1] - ends[0] * density[0]
        return first / scatter, np.clip(second, 0, 1) / scatter**2

    def scatter(self, log_median: Floats) -> float:
        return likeliest_scatter(lambda scatter: self.surprisal(log_median, scatter))


def likeliest_scatter(surprisals: Callable[[float], Floats]) -> float:
    """Find the posterior mode of the dispersion, under a weak lognormal prior."""

    def cost(log_scatter: float) -> float:
        unusual = (log_scatter - math.log(USUAL_SCATTER)) / _SCATTER_DOUBT
        return float(surprisals(math.exp(log_scatter)).sum() + unusual**2 / 2)

    return math.exp(minimum(cost, *np.log(_SCATTER_BOUNDS)))
