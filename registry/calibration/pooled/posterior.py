"""The likeliest effects given the observations, and the normal approximation around them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from registry.arrays import Floats, Ints
from registry.calibration.pooled.hierarchy import COUNTRY, REGION, Hierarchy
from registry.calibration.pooled.likelihood import USUAL_SCATTER, Outcomes
from registry.calibration.pooled.minima import descend
from registry.calibration.pooled.traits import TRAITS, log_median, overshoot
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


class Posterior:
    """Effects, traits by the hierarchy's columns, with the spreads and scatter found with them."""

    def __init__(
        self, hierarchy: Hierarchy, evidence: Evidence, level: float, progress: Progress | None
    ) -> None:
        self.hierarchy, self.evidence = hierarchy, evidence
        self._centre = np.zeros((len(TRAITS), len(hierarchy.tiers)))
        self._centre[:, 0] = level, math.log(0.2), 0.0
        self.effects: Floats = self._centre.copy()
        self.spreads: Floats = _USUAL_SPREADS.copy()
        self.scatter = USUAL_SCATTER
        for done in track(range(_ROUNDS), "Pooling countries", progress):
            if done:
                self._learn_spreads()
            self.effects = descend(
                self._cost, self._slopes, self.effects, hierarchy.design, _TOLERANCE
            )
            hessian = self._slopes(self.effects)[1]
            self._covariance: Floats = cho_solve(cho_factor(hessian), np.eye(len(hessian)))

    def traits(self, shares: Floats) -> Floats:
        return shares @ self.effects.T

    def covariance(self, first: Floats, second: Floats) -> Floats:
        """Between the traits of two sums of effects."""
        blocks = self._covariance.reshape(*self.effects.shape, *self.effects.shape)
        return np.asarray(first @ (blocks @ second))

    def medians(self) -> tuple[Floats, Floats]:
        """Each row's log median, and its derivatives in the traits of the row's country."""
        return self._medians(self.effects)

    def surprises(self) -> Floats:
        """Each row's part of the objective."""
        return self.evidence.outcomes.surprise(self.medians()[0], self.scatter)

    def leave_one_out(self, shares: Floats | None = None) -> Floats:
        """How traits would move without each row, by one Newton step: rows by traits.

        They are those of the row's own country, unless `shares` names another sum of effects.
        """
        design, owner = self.hierarchy.design, self.evidence.owner
        medians, slopes = self.medians()
        pull, stiffness = self.evidence.outcomes.derivatives(medians, self.scatter)
        own = np.array([self.covariance(row, row) for row in design])
        moves = np.vecdot(own[owner], slopes[:, None])
        leverage = stiffness * np.vecdot(moves, slopes)
        if shares is not None:
            across = np.array([self.covariance(shares, row) for row in design])
            moves = np.vecdot(across[owner], slopes[:, None])
        return np.asarray(moves * (pull / np.maximum(1 - leverage, 1e-3))[:, None])

    def _learn_spreads(self) -> None:
        """MacKay's update: the effects' sum of squares over the number that the data determine."""
        self.scatter = self.evidence.outcomes.scatter(self.medians()[0])
        doubt = np.diag(self._covariance).reshape(self.effects.shape)
        determined = 1 - doubt * self._precision()
        for tier in (REGION, COUNTRY):
            members = self.hierarchy.tiers == tier
            squares = (self.effects[:, members] ** 2).sum(axis=1)
            squares += _SPREAD_CREDIT * _USUAL_SPREADS[:, tier] ** 2
            count = determined[:, members].sum(axis=1) + _SPREAD_CREDIT
            self.spreads[:, tier] = np.sqrt(squares / count)

    def _cost(self, effects: Floats) -> float:
        misfit = self.evidence.outcomes.surprise(self._medians(effects)[0], self.scatter).sum()
        prior = np.sum((effects - self._centre) ** 2 * self._precision())
        excess, _ = overshoot(self.hierarchy.design @ effects.T)
        return float(misfit + (prior + _BOUND_STIFFNESS * np.sum(excess**2)) / 2)

    def _slopes(self, effects: Floats) -> tuple[Floats, Floats]:
        """The cost's gradient and Gauss–Newton Hessian, gathered country by country."""
        design, owner = self.hierarchy.design, self.evidence.owner
        excess, outward = overshoot(design @ effects.T)
        first = _BOUND_STIFFNESS * (excess[..., None] * outward).sum(axis=1)
        second = _BOUND_STIFFNESS * outward.mT @ outward
        medians, slopes = self._medians(effects)
        pull, stiffness = self.evidence.outcomes.derivatives(medians, self.scatter)
        np.add.at(first, owner, pull[:, None] * slopes)
        np.add.at(second, owner, stiffness[:, None, None] * slopes[:, None] * slopes[..., None])

        precision = self._precision()
        gradient = first.T @ design + (effects - self._centre) * precision
        hessian = np.block([[design.T * second[:, a, b] @ design for b in TRAITS] for a in TRAITS])
        return gradient.ravel(), hessian + np.diag(precision.ravel())

    def _medians(self, effects: Floats) -> tuple[Floats, Floats]:
        traits = self.hierarchy.design @ effects.T
        return log_median(traits[self.evidence.owner], self.evidence.exposure)

    def _precision(self) -> Floats:
        return np.asarray(self.spreads[:, self.hierarchy.tiers] ** -2.0)
