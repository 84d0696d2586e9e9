"""How far to lean from the likeliest curves towards catastrophes, chosen from the sample itself."""

import math
from dataclasses import astuple, dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats
from registry.calibration.forms import BETA_BOUNDS
from registry.calibration.pooled.traits import LOG_BETA, background, estimate
from registry.calibration.sample import Sample
from registry.calibration.scoring import LARGE_LOSS
from registry.loss.alerts import ALERT_EDGES, Forecast, forecast

MISSED_RED_COST = 3.0
"""On top of the row's RPS, of which 3 is the worst possible."""
UNDERESTIMATE_COST = 0.25
"""For a large loss that is more than ten times its estimate."""

_LIFTS = np.linspace(0, 0.6, 25).tolist()
_TILTS = np.linspace(0, 0.9, 10).tolist()
_FLOORS = (0.0, 0.5, 1.0, 1.5)
_RELUCTANCE = 2.0
_FEW_ROWS = 50
_BLUR = 0.25
"""In units of ζ. Near misses count in part, so that no one event at an edge decides."""
_RED = ALERT_EDGES[-1]


@dataclass(frozen=True)
class Caution:
    """One adjustment of all countries' traits."""

    lift: float = 0.0
    """Added to the level."""
    tilt: float = 0.0
    """The share of the way that ln β moves towards the steepest curve allowed."""
    floor: float = 0.0
    """Added to the background's logit."""

    @property
    def slopes(self) -> Floats:
        """The derivative of each adjusted trait in the fitted one."""
        return np.array([1, 1 - self.tilt, 1])

    def applied(self, traits: Floats) -> Floats:
        steeper = self.tilt * (math.log(BETA_BOUNDS[0]) - traits[..., LOG_BETA])
        moves: Floats = np.stack(np.broadcast_arrays(self.lift, steeper, self.floor), axis=-1)
        return traits + moves


def choose_caution(traits: Floats, rows: Sample, zeta: float) -> Caution:
    """The cheapest candidate, given for each row the traits that were fitted without it.

    None may call red more often than red was recorded, unless the fit already does: otherwise
    the price of a miss would inflate even curves that are right.
    """
    called = np.count_nonzero(estimate(traits, rows.exposure) >= _RED)
    most_reds = max(called, np.count_nonzero(rows.observed >= _RED))
    smallest = np.array([background(Caution(floor=floor).applied(traits)) for floor in _FLOORS])
    costs: dict[Caution, float] = {}
    for lift, tilt in product(_LIFTS, _TILTS):
        estimated = estimate(Caution(lift, tilt).applied(traits), rows.exposure)
        if np.count_nonzero(estimated >= _RED) > most_reds:
            continue
        scores = total_rps(forecast(estimated, zeta, rows.exposed, smallest), rows.observed)
        misses = _cost_of_misses(estimated, rows.observed, zeta)
        for floor, score in zip(_FLOORS, scores.tolist(), strict=True):
            costs[Caution(lift, tilt, floor)] = score + misses
    return min(costs, key=lambda caution: costs[caution] + _reluctance(caution, zeta, len(rows)))


def total_rps(forecasts: Forecast, observed: Floats) -> Floats:
    """`ranked_probability_score` summed over the rows, with SciPy's much quicker Φ."""
    edges = np.array(ALERT_EDGES)
    below = ndtr((np.log(edges) - np.log(forecasts.median)[..., None]) / forecasts.zeta[..., None])
    return np.asarray(((below - (observed[:, None] < edges)) ** 2).sum(axis=(-2, -1)))


def _reluctance(caution: Caution, zeta: float, rows: int) -> float:
    """Keeps the fit where a sample is small, or its scatter leaves little to guard against."""
    shares = np.array(astuple(caution)) / [_LIFTS[-1], _TILTS[-1], _FLOORS[-1]]
    return float(np.sum(shares**2)) * (_RELUCTANCE / zeta**2 + _FEW_ROWS / rows)


def _cost_of_misses(estimated: Floats, observed: Floats, zeta: float) -> float:
    red, large = observed >= _RED, observed >= LARGE_LOSS
    missed = _count_below(estimated[red], _RED, zeta)
    far_too_low = _count_below(estimated[large], observed[large] / 10, zeta)
    return MISSED_RED_COST * missed + UNDERESTIMATE_COST * far_too_low


def _count_below(estimated: Floats, edge: Floats | float, zeta: float) -> float:
    with np.errstate(divide="ignore"):
        return float(ndtr((np.log(edge) - np.log(estimated)) / (_BLUR * zeta)).sum())
