"""The posterior mode of the effects, and the Laplace approximation around it."""

import math
from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.hierarchical.curvature import Curvature
from registry.fitting.hierarchical.hierarchy import COUNTRY, REGION, Hierarchy, Spreads
from registry.fitting.hierarchical.likelihood import USUAL_SCATTER, Outcomes
from registry.fitting.hierarchical.minima import descend
from registry.fitting.pooled.traits import TRAITS, log_median, overshoot
from registry.fitting.sample import Sample

_USUAL_SPREADS = np.array(
    [
        Spreads(world=2.0, income=0.3, region=0.2, country=0.2),  # level
        Spreads(world=0.5, income=0.02, region=0.15, country=0.15),  # ln β
        Spreads(world=1.5, income=0.3, region=1.5, country=1.5),  # background
    ]
)
_SPREAD_CREDIT = 4.0
"""The usual spreads of regions and countries count as this many well-observed ones."""

_ROUNDS = 5
_TOLERANCE = 1e-4
_BOUND_STIFFNESS = 1e4


@dataclass(frozen=True)
class _Point:
    """What the cost and its derivatives both need, at some effects and scatter."""

    effects: Floats
    scatter: float
    medians: Floats
    slopes: Floats
    surprisals: Floats
    excess: Floats
    outward: Floats


class Posterior:
    """Effects, traits by the hierarchy's columns, with the spreads and scatter found with them."""

    def __init__(
        self, hierarchy: Hierarchy, sample: Sample, outcomes: Outcomes, level: float
    ) -> None:
        self.hierarchy, self._exposure, self._outcomes = hierarchy, sample.exposure, outcomes
        self.owner: Ints = np.searchsorted(hierarchy.countries, sample.country)
        """Each row's place among the hierarchy's countries."""
        self._shared = hierarchy.design[:, hierarchy.tiers != COUNTRY]
        self._centre = np.zeros((len(TRAITS), len(hierarchy.tiers)))
        self._centre[:, 0] = level, math.log(0.2), 0.0
        self.effects: Floats = self._centre.copy()
        self.spreads: Floats = _USUAL_SPREADS.copy()
        self.scatter = USUAL_SCATTER
        self._latest: _Point | None = None
        for done in range(_ROUNDS):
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

    def surprisals(self) -> Floats:
        """Each row's part of the objective."""
        return self._at(self.effects).surprisals

    def leave_one_out(self, shares: Floats | None = None) -> Floats:
        """How traits would move without each row, by one Newton step: rows by traits.

        They are those of the row's own country, unless `shares` names another sum of effects.
        """
        design, owner = self.hierarchy.design, self.owner
        medians, slopes = self.medians()
        first_by_row, second_by_row = self._outcomes.derivatives(medians, self.scatter)
        moves = np.vecdot(self.curvature.covariance(design, design)[owner], slopes[:, None])
        leverage = second_by_row * np.vecdot(moves, slopes)
        if shares is not None:
            moves = np.vecdot(self.curvature.covariance(shares, design)[owner], slopes[:, None])
        return np.asarray(moves * (first_by_row / np.maximum(1 - leverage, 1e-3))[:, None])

    def _learn_spreads(self) -> None:
        """MacKay's update: the effects' sum of squares over the number that the data determine."""
        self.scatter = self._outcomes.scatter(self.medians()[0])
        each = np.eye(len(self.hierarchy.tiers))
        variance = np.linalg.diagonal(self.curvature.covariance(each, each)).T
        determined = 1 - variance * self._precision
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
        return float(point.surprisals.sum() + (prior + beyond_bounds) / 2)

    def _newton(self, effects: Floats) -> tuple[Floats, Floats]:
        gradient, curvature = self._slopes(effects)
        return gradient, -curvature.solve(gradient)

    def _slopes(self, effects: Floats) -> tuple[Floats, Curvature]:
        """The cost's gradient and Gauss–Newton Hessian, gathered country by country."""
        point, outcomes = self._at(effects), self._outcomes
        first_by_row, second_by_row = outcomes.derivatives(
            point.medians, self.scatter, point.surprisals
        )
        slopes, outward = point.slopes.T, point.outward
        first = self._by_country(first_by_row * slopes)
        first += _BOUND_STIFFNESS * np.vecdot(outward.mT, point.excess[:, None])
        second = self._by_country(second_by_row * slopes * slopes[:, None])
        second += _BOUND_STIFFNESS * outward.mT @ outward
        gradient = first.T @ self.hierarchy.design + (effects - self._centre) * self._precision
        return gradient, Curvature(self._shared, second, self._precision)

    def _by_country(self, values: Floats) -> Floats:
        """Sums over the rows, which lie on the last axis. The countries come first."""
        owner, countries = self.owner, len(self._shared)
        sums = [np.bincount(owner, line, countries) for line in values.reshape(-1, len(owner))]
        return np.array(sums, dtype=float).T.reshape(countries, *values.shape[:-1])

    def _at(self, effects: Floats) -> _Point:
        """The latest point is kept, since a search asks for its cost and then for its slopes."""
        point = self._latest
        if point is None or point.effects is not effects or point.scatter != self.scatter:
            traits = self.hierarchy.design @ effects.T
            medians, slopes = log_median(traits, self.owner, self._exposure)
            surprisals = self._outcomes.surprisal(medians, self.scatter)
            point = _Point(effects, self.scatter, medians, slopes, surprisals, *overshoot(traits))
            self._latest = point
        return point
