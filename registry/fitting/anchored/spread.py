"""ζ and the smallest medians, set for the forecasts that users get and judged on held-out tolls."""

import numpy as np

from registry.arrays import Floats
from registry.fitting.anchored.likelihood import Likelihood, Noise
from registry.fitting.anchored.traits import BACKGROUND, rates, within_bounds
from registry.fitting.hierarchical.joint import background
from registry.fitting.hierarchical.minima import minimum
from registry.fitting.sample import Sample
from registry.fitting.scoring import MATTERS_FROM
from registry.loss.alerts import FEW_EXPOSED, Z90

_FEW_TOLLS = 50
_ANCHORS_TOLLS = 15
"""As many as the anchor's ζ counts for."""
_LARGEST_SHIFT = 4.0
_WIDEST = 4.0


def choose_spread(
    held_out: Floats, tolls: Sample, likelihood: Likelihood, *, whole_numbers: bool
) -> tuple[float, float]:
    """ζ, and a shift of every background, given each part's traits as fitted without its toll."""
    estimate = tolls.total(np.vecdot(tolls.exposure, rates(within_bounds(held_out))))
    leading = held_out[tolls.leads]

    def log_medians(shift: float) -> Floats:
        return np.log(np.maximum(estimate, background(leading + np.eye(3)[BACKGROUND] * shift)))

    zeta = likelihood.scatter(log_medians(0))
    zeta = min(max(zeta, _covering(estimate, tolls, zeta, whole_numbers)), _WIDEST)

    def cost(shift: float) -> float:
        # With few people exposed, the rule for small estimates leaves the background no say.
        surprisal = likelihood.surprisal(log_medians(shift), Noise(zeta))
        return float(surprisal[tolls.exposed >= FEW_EXPOSED].sum() + shift**2 / 2)

    return zeta, minimum(cost, -_LARGEST_SHIFT, _LARGEST_SHIFT, tolerance=1e-3)


def shrunk_zetas(anchors: Floats, zeta: float, tolls: Sample) -> Floats:
    """Shrink the sample's ζ towards each country's in the anchor, the more so with few tolls."""
    count = np.count_nonzero((tolls.observed > 0) & np.isfinite(tolls.high))
    return np.asarray((count * zeta + _ANCHORS_TOLLS * anchors) / (count + _ANCHORS_TOLLS))


def _covering(estimate: Floats, tolls: Sample, likeliest: float, whole_numbers: bool) -> float:
    """The ζ whose 80 % range holds four in five of the tolls that are estimated at ten or more.

    The likeliest ζ is settled by the many small events, and is too narrow for the large ones.
    """
    counted = (estimate >= MATTERS_FROM) & ((tolls.observed == tolls.high) | tolls.silent)
    if not counted.any():
        return likeliest
    toll, median = tolls.observed[counted], estimate[counted]
    too_high = np.log(median / np.maximum(toll + whole_numbers, 0.1))
    needed = np.maximum(too_high, np.log(np.maximum(toll / median, 1))) / Z90
    weight = len(needed) / (len(needed) + _FEW_TOLLS)
    return float(weight * np.quantile(needed, 0.8) + (1 - weight) * likeliest)
