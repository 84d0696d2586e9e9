"""From an estimate to probabilities and an alert. Losses are in deaths or million USD."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats, Ints, normal_cdf
from registry.display import ALERT_EDGES as ALERT_EDGES
from registry.domain.curves import SMALLEST_MEDIAN

RANGE_EDGES = (1, 10, 100, 1_000, 10_000, 100_000)
RANGE_NAMES = tuple(f"p_{edge}" for edge in (0, *RANGE_EDGES))
"""As columns: each range is named for its lower edge."""
ALERTS = ("green", "yellow", "orange", "red")

FEW_EXPOSED = 10_000
FEW_EXPOSED_ZETA = 0.3

Z90 = 1.2815515655446004
"""The standard normal's 90th percentile."""
_TINY = np.finfo(np.float64).tiny


def alert_level(loss: ArrayLike, edges: Sequence[float] = ALERT_EDGES) -> Ints:
    """The index into ALERTS for each loss.

    >>> [ALERTS[level] for level in alert_level([0.9, 1, 100, 1000])]
    ['green', 'yellow', 'orange', 'red']
    """
    return np.asarray(np.searchsorted(edges, np.asarray(loss), side="right"))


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
        return self.median * np.exp(-Z90 * self.zeta_below)

    @property
    def p90(self) -> Floats:
        return self.median * np.exp(Z90 * self.zeta)

    def below(self, edges: ArrayLike) -> Floats:
        """P(loss < edge), events by edges."""
        return normal_cdf(self._distance(edges))

    def probabilities(self) -> Floats:
        """The seven ranges' probabilities: Jaiswal and Wald 2011, equation 13.

        >>> forecast(205, zeta=1.2, exposed=1e6).probabilities().round(3).tolist()
        [0.0, 0.006, 0.269, 0.632, 0.093, 0.001, 0.0]
        """
        z = self._distance((0, *RANGE_EDGES, np.inf))
        below, above = normal_cdf(z), normal_cdf(-z)
        # Each range is a difference in its nearer tail, so that small ones keep their digits.
        return np.where(z[..., :-1] > 0, above[..., :-1] - above[..., 1:], np.diff(below))

    def _distance(self, edges: ArrayLike) -> Floats:
        """From the median to each edge in units of ζ, events by edges."""
        median, zeta, zeta_below = (
            np.expand_dims(values, -1) for values in (self.median, self.zeta, self.zeta_below)
        )
        with np.errstate(divide="ignore"):
            logs = np.log(edges) - np.log(np.maximum(median, _TINY))
        return np.asarray(logs / np.where(logs < 0, zeta_below, zeta))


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
    return p90 * float(np.exp(-Z90 * zeta))
