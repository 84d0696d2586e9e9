"""From an estimate to probabilities and an alert. Losses are in deaths or million USD."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats, Ints, normal_cdf
from registry.domain.curves import SMALLEST_MEDIAN

RANGE_EDGES = (1, 10, 100, 1_000, 10_000, 100_000)
RANGE_NAMES = tuple(f"p_{edge}" for edge in (0, *RANGE_EDGES))
"""As columns: each range is named for its lower edge."""
ALERT_EDGES = (1, 100, 1_000)
ALERTS = ("green", "yellow", "orange", "red")

FEW_EXPOSED = 10_000
FEW_EXPOSED_ZETA = 0.3

_Z90 = 1.2815515655446004


def alert_level(loss: ArrayLike) -> Ints:
    """The index into ALERTS for each loss.

    >>> [ALERTS[level] for level in alert_level([0.9, 1, 100, 1000])]
    ['green', 'yellow', 'orange', 'red']
    """
    return np.asarray(np.searchsorted(ALERT_EDGES, np.asarray(loss), side="right"))


@dataclass(frozen=True)
class Forecast:
    """Lognormal distributions of loss, one per event."""

    median: Floats
    zeta: Floats
    lopsided: Floats | None = None
    """ζ below the median, where that is another than above. Each side keeps half the chances."""

    @property
    def zeta_below(self) -> Floats:
        return self.zeta if self.lopsided is None else self.lopsided

    @property
    def p10(self) -> Floats:
        return self.median * np.exp(-_Z90 * self.zeta_below)

    @property
    def p90(self) -> Floats:
        return self.median * np.exp(_Z90 * self.zeta)

    def below(self, edges: ArrayLike) -> Floats:
        """P(loss < edge), events by edges."""
        return np.moveaxis(normal_cdf(self._distance(edges)), 0, -1)

    def probabilities(self) -> Floats:
        """The seven ranges' probabilities: Jaiswal and Wald 2011, equation 13.

        >>> forecast(205, zeta=1.2, exposed=1e6).probabilities().round(3).tolist()
        [0.0, 0.006, 0.269, 0.632, 0.093, 0.001, 0.0]
        """
        # Differences of tails, not of values near 1, so that small probabilities keep their digits.
        z = self._distance(RANGE_EDGES)
        tails = np.copysign(normal_cdf(-np.abs(z)), z)
        above = ~np.signbit(z)
        ranges = np.zeros((len(z) + 1, *z.shape[1:]))
        ranges[0], ranges[1:-1], ranges[-1] = above[0], above[1:] > above[:-1], ~above[-1]
        ranges[:-1] -= tails
        ranges[1:] += tails
        return np.moveaxis(ranges, 0, -1)

    def _distance(self, edges: ArrayLike) -> Floats:
        """In units of ζ, edges by events: so each edge's figures lie together in memory."""
        with np.errstate(divide="ignore"):
            logs = np.subtract.outer(np.log(edges), np.log(self.median))
        zeta = self.zeta if self.lopsided is None else np.where(logs < 0, self.lopsided, self.zeta)
        return np.asarray(logs / zeta)


def forecast(
    estimate: ArrayLike,
    zeta: ArrayLike,
    exposed: ArrayLike,
    smallest_median: ArrayLike = SMALLEST_MEDIAN,
    zeta_below: ArrayLike | None = None,
) -> Forecast:
    """The distribution that users get, with the 2011 report's rule for small estimates.

    Below `smallest_median` that median is used, and also ζ = 0.3 when few people are `exposed`
    at intensity 5 or more. A smallest median of 0 switches the rule off. Where ζ is NaN,
    so is all that follows from it.
    """
    quiet = np.less(estimate, smallest_median) & np.less(exposed, FEW_EXPOSED)
    quiet &= ~np.isnan(zeta)
    return Forecast(
        np.asarray(np.maximum(estimate, smallest_median), dtype=np.float64),
        np.where(quiet, FEW_EXPOSED_ZETA, np.asarray(zeta, dtype=np.float64)),
        None if zeta_below is None else np.where(quiet, FEW_EXPOSED_ZETA, zeta_below),
    )


def centre(p90: float, zeta: float) -> float:
    """The median of the distribution that has these. It lies above a small estimate."""
    return p90 * float(np.exp(-_Z90 * zeta))
