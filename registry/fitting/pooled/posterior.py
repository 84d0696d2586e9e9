"""The likeliest effects given the observations, and the normal approximation around them."""

import math
from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.pooled.curvature import Curvature
from registry.fitting.pooled.hierarchy import COUNTRY, REGION, Hierarchy
from registry.fitting.pooled.likelihood import USUAL_SCATTER, Outcomes
from registry.fitting.pooled.minima import descend
from registry.fitting.pooled.traits import TRAITS, log_median, overshoot
from registry.progress import Progress, track

# Prior standard deviations. Rows: level, ln β, background. Columns: the tiers.
_USUAL_SPREADS = np.array([[2.0, 0.3, 0.2, 0.2], [0.5, 0.02, 0.15, 0.15], [1.5, 0.3, 1.5, 1.5]])
_SPREAD_CREDIT = 4.0
"""The usual spreads of regions and countries count as this many well-observed ones."""

_ROUNDS = 5
_TOLERANCE = 1e-4
_BOUND_STIFFNESS = 1e4


@dataclass(frozen=True)
class Evidence:
    """Rows in which something was exposed; `owner` is an index into the hierarchy's countries."""

    owner: Ints
    exposure: Floats
    outcomes: Outcomes


@dataclass(frozen=True)
class _Point:
    """What the cost and its derivatives both need, at some effects and scatter."""

    effects: Floats
    scatter: float
    medians: Floats
    slopes: Floats
    surprises: Floats
    excess: Floats
    outward: Floats


class Posterior:
    """Effects, traits by the hierarchy's columns, with the spreads and scatter found with them."""

    def __init__(
        self, hierarchy: Hierarchy, evidence: Evidence, level: float, progress: Progress | None
    ) -> None:
        self.hierarchy, self.evidence = hierarchy, evidence
        self._shared = hierarchy.design[:, hierarchy.tiers != COUNTRY]
        self._centre = np.zeros((len(TRAITS), len(hierarchy.tiers)))
        self._centre[:, 0] = level, math.log(0.2), 0.0
        self.effects: Floats = self._centre.copy()
        self.spreads: Floats = _USUAL_SPREADS.copy()
        self.scatter = USUAL_SCATTER
        self._latest: _Point | None = None
        for done in track(range(_ROUNDS), "Pooling countries", progress):
            if done:
                self._learn_spreads()
            self._precision: Floats = self.spreads[:, hierarchy.tiers] ** -2.0
            self.effects = descend(
                self._cost, self._newton, self.effects, hierarchy.design, _TOLERANCE
            )
            self.curvature: Curvature = self._slopes(self.effects)[1]

    def traits(self, shares: Floats) -> Floats:
        return shares @ self.effects.T

    def medians(self) -> tuple[Floats, Floats]:
        """Each row's log median, and its derivatives in the traits of the row's country."""
        point = self._at(self.effects)
        return point.medians, point.slopes

    def surprises(self) -> Floats:
        """Each row's part of the objective."""
        return self._at(self.effects).surprises

    def leave_one_out(self, shares: Floats | None = None) -> Floats:
        """How traits would move without each row, by one Newton step: rows by traits.

        They are those of the row's own country, unless `shares` names another sum of effects.
        """
        design, owner = self.hierarchy.design, self.evidence.owner
        medians, slopes = self.medians()
        pull, stiffness = self.evidence.outcomes.derivatives(medians, self.scatter)
        moves = np.vecdot(self.curvature.covariance(design, design)[owner], slopes[:, None])
        leverage = stiffness * np.vecdot(moves, slopes)
        if shares is not None:
            moves = np.vecdot(self.curvature.covariance(shares, design)[owner], slopes[:, None])
        return np.asarray(moves * (pull / np.maximum(1 - leverage, 1e-3))[:, None])

    def _learn_spreads(self) -> None:
        """MacKay's update: the effects' sum of squares over the number that the data determine."""
        self.scatter = self.evidence.outcomes.scatter(self.medians()[0])
        each = np.eye(len(self.hierarchy.tiers))
        doubt = np.linalg.diagonal(self.curvature.covariance(each, each)).T
        determined = 1 - doubt * self._precision
        for tier in (REGION, COUNTRY):
            members = self.hierarchy.tiers == tier
            squares = (self.effects[:, members] ** 2).sum(axis=1)
            squares += _SPREAD_CREDIT * _USUAL_SPREADS[:, tier] ** 2
            count = determined[:, members].sum(axis=1) + _SPREAD_CREDIT
            self.spreads[:, tier] = np.sqrt(squares / count)

    def _cost(self, effects: Floats) -> float:
        point = self._at(effects)
        prior = ((effects - self._centre) ** 2 * self._precision).sum()
        beyond_bounds = _BOUND_STIFFNESS * (point.excess**2).sum()
        return float(point.surprises.sum() + (prior + beyond_bounds) / 2)

    def _newton(self, effects: Floats) -> tuple[Floats, Floats]:
        gradient, curvature = self._slopes(effects)
        return gradient, -curvature.solve(gradient)

    def _slopes(self, effects: Floats) -> tuple[Floats, Curvature]:
        """The cost's gradient and Gauss–Newton Hessian, gathered country by country."""
        point, outcomes = self._at(effects), self.evidence.outcomes
        pull, stiffness = outcomes.derivatives(point.medians, self.scatter, point.surprises)
        slopes, outward = point.slopes.T, point.outward
        first = self._by_country(pull * slopes)
        first += _BOUND_STIFFNESS * np.vecdot(outward.mT, point.excess[:, None])
        second = self._by_country(stiffness * slopes * slopes[:, None])
        second += _BOUND_STIFFNESS * outward.mT @ outward
        gradient = first.T @ self.hierarchy.design + (effects - self._centre) * self._precision
        return gradient, Curvature(self._shared, second, self._precision)

    def _by_country(self, values: Floats) -> Floats:
        """Sums over the rows, which lie on the last axis. The countries come first."""
        owner, countries = self.evidence.owner, len(self._shared)
        sums = [np.bincount(owner, line, countries) for line in values.reshape(-1, len(owner))]
        return np.array(sums, dtype=float).T.reshape(countries, *values.shape[:-1])

    def _at(self, effects: Floats) -> _Point:
        """The latest point is kept, since a search asks for its cost and then for its slopes."""
        point = self._latest
        if point is None or point.effects is not effects or point.scatter != self.scatter:
            traits = self.hierarchy.design @ effects.T
            medians, slopes = log_median(traits, self.evidence.owner, self.evidence.exposure)
            surprises = self.evidence.outcomes.surprise(medians, self.scatter)
            point = _Point(effects, self.scatter, medians, slopes, surprises, *overshoot(traits))
            self._latest = point
        return point
