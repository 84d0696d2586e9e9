"""The offset from the posterior mode that gives the cheapest alerts on held-out events."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats
from registry.fitting.forms import BETA_BOUNDS
from registry.fitting.hierarchical.joint import background
from registry.fitting.pooled.traits import LOG_BETA, estimate, lifted_estimates
from registry.fitting.sample import Sample
from registry.fitting.scoring import LARGE_LOSS, ranked_probability_score
from registry.loss.alerts import ALERT_EDGES, Forecast, forecast

MISSED_RED_COST = 3.0
"""On top of the row's RPS, of which 3 is the worst possible."""
UNDERESTIMATE_COST = 0.25
"""For a large loss that is more than ten times its estimate."""

_LIFTS = np.linspace(0, 0.6, 25)
_TILTS = np.linspace(0, 0.9, 10)
_FLOORS = np.linspace(0, 1.5, 4)
_PENALTY = 2.0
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
    # An estimate below the smallest median leaves no trace in the forecast.
    floored = ranked_probability_score(forecast(0, zeta, rows.exposed, smallest), rows.observed)
    observed, costs = rows.observed[:, None], _penalty(zeta, len(rows))
    for at, tilt in enumerate(_TILTS):
        estimated = lifted_estimates(Caution(tilt=tilt).applied(traits), rows.exposure, _LIFTS)
        scores = ranked_probability_score(Forecast(estimated, np.asarray(zeta)), observed)
        below = estimated < smallest[..., None]
        costs[:, at] += np.where(below, floored[..., None], scores).sum(axis=1).T
        costs[:, at] += _cost_of_misses(estimated, rows.observed, zeta)[:, None]
        costs[np.count_nonzero(estimated >= _RED, axis=0) > most_reds, at] = np.inf
    best = np.unravel_index(costs.argmin(), costs.shape)
    return Caution(float(_LIFTS[best[0]]), float(_TILTS[best[1]]), float(_FLOORS[best[2]]))


def _penalty(zeta: float, rows: int) -> Floats:
    """Penalise offsets, the more so where the sample is small or scatters little.

    Lifts by tilts by floors.
    """
    lift, tilt, floor = np.ix_(_LIFTS / _LIFTS[-1], _TILTS / _TILTS[-1], _FLOORS / _FLOORS[-1])
    return np.asarray((lift**2 + tilt**2 + floor**2) * (_PENALTY / zeta**2 + _FEW_ROWS / rows))


def _cost_of_misses(estimated: Floats, observed: Floats, zeta: float) -> Floats:
    red, large = observed >= _RED, observed >= LARGE_LOSS
    missed = _count_below(estimated[red], _RED, zeta)
    far_too_low = _count_below(estimated[large], observed[large, None] / 10, zeta)
    return MISSED_RED_COST * missed + UNDERESTIMATE_COST * far_too_low


def _count_below(estimated: Floats, edge: Floats | float, zeta: float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(ndtr((np.log(edge) - np.log(estimated)) / (_BLUR * zeta)).sum(axis=0))
