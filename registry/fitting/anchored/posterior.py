"""The posterior mode of the moves from the anchor, and the Laplace approximation around it."""

from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.anchored.centre import Centre
from registry.fitting.anchored.likelihood import Likelihood, Noise
from registry.fitting.anchored.prior import Prior
from registry.fitting.anchored.traits import LEVEL, TRAITS, rate_slopes, rates
from registry.fitting.hierarchical.curvature import Curvature
from registry.fitting.hierarchical.hierarchy import Hierarchy
from registry.fitting.hierarchical.joint import LARGEST_BACKGROUND, background
from registry.fitting.hierarchical.minima import descend
from registry.fitting.sample import Sample

_FIRST_NOISE = Noise(scatter=2.0, zero_inflation=0.1)
_ROUNDS = 3
_TOLERANCE = 1e-2
_LEAST_SHARE = 1e-12


class _Point(NamedTuple):
    log_median: Floats
    """Of each toll."""
    slopes: Floats
    """Its derivatives in the effects on each part's country: traits by parts."""
    scales: Floats
    """What a unit of each effect does to each country's traits."""
    share: Floats
    """Each part's share of its toll's median."""


class Posterior:
    """Effects, as traits by the hierarchy's columns, with the noise that is found with them.

    `centre` has a row for each of the hierarchy's countries.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        centre: Centre,
        tolls: Sample,
        prior: Prior,
        *,
        whole_numbers: bool,
    ) -> None:
        self.hierarchy, self.tolls, self.prior = hierarchy, tolls, prior
        self.owner: Ints = np.searchsorted(hierarchy.countries, tolls.country)
        self.likelihood = Likelihood(tolls, whole_numbers=whole_numbers)
        self._centre = centre
        self.effects: Floats = np.zeros((len(TRAITS), len(hierarchy.tiers)))
        self.noise = _FIRST_NOISE
        self._latest: dict[tuple[bytes, float], _Point] = {}
        for done in range(1, _ROUNDS + 1):
            self.effects = descend(
                self._cost, self._newton, self.effects, hierarchy.design, _TOLERANCE
            )
            point, without = self._point(self.effects), self._leave_one_out()
            if done < _ROUNDS:
                held_out = point.log_median + tolls.total(np.vecdot(point.slopes.T, without))
                self.noise = self.likelihood.noise(held_out, self.noise)
        self.moves: Floats = without * point.scales[self.owner]
        """How each part's country's traits would move without the toll."""

    def surprisals(self) -> Floats:
        """Each toll's part of the objective."""
        return self.likelihood.surprisal(self._point(self.effects).log_median, self.noise)

    def covariance(self, shares: Floats) -> Floats:
        """Of the summed effects of each row of `shares`: rows by traits by traits.

        The anchor already stands for the events that it was fitted on, so they add nothing here.
        """
        point = self._point(self.effects)
        second = self.likelihood.derivatives(point.log_median, self.noise)[1]
        widest = self.prior.spreads[:, self.hierarchy.tiers] ** -2.0
        curvature = self._curvature(point, second * ~self.tolls.known_to_anchor, widest)
        return curvature.covariance(shares, shares)

    def _leave_one_out(self) -> Floats:
        """How each part's country's effects would move without the toll, by one Newton step."""
        design, point = self.hierarchy.design, self._point(self.effects)
        first, second = self.likelihood.derivatives(point.log_median, self.noise)
        precision = self.prior.precision(self.effects, self.hierarchy.tiers)
        covariance = self._curvature(point, second, precision).covariance(design, design)
        moves = np.einsum("pab,bp->pa", covariance[self.owner], point.slopes)
        leverage = second * self.tolls.total(np.vecdot(moves, point.slopes.T))
        step = (first / np.maximum(1 - leverage, 0.05))[self.tolls.toll_of_part]
        return np.asarray(moves * step[:, None])

    def _cost(self, effects: Floats) -> float:
        misfit = self.likelihood.surprisal(self._point(effects).log_median, self.noise).sum()
        return float(
            misfit + np.sum(effects**2 * self.prior.precision(effects, self.hierarchy.tiers)) / 2
        )

    def _newton(self, effects: Floats) -> tuple[Floats, Floats]:
        """The cost's gradient and the Gauss–Newton step."""
        point = self._point(effects)
        first, second = self.likelihood.derivatives(point.log_median, self.noise)
        by_trait = [
            self._by_country(first[self.tolls.toll_of_part] * slope) for slope in point.slopes
        ]
        precision = self.prior.precision(effects, self.hierarchy.tiers)
        gradient = np.array(by_trait) @ self.hierarchy.design + effects * precision
        of_level = np.maximum(by_trait[LEVEL], 0) * self._centre.relative_curvature(
            self.hierarchy.design @ effects.T
        )
        return gradient, -self._curvature(point, second, precision, of_level).solve(gradient)

    def _curvature(
        self, point: _Point, second: Floats, precision: Floats, of_level: Floats | float = 0
    ) -> Curvature:
        """A toll of several countries counts for each by its share of the median.

        That is exact where they move together and too large where they part, so steps are safe.
        """
        weighted = point.slopes * (second[self.tolls.toll_of_part] / point.share)
        design = self.hierarchy.design
        blocks = np.empty((len(design), len(TRAITS), len(TRAITS)))
        for a in TRAITS:
            for b in TRAITS[a:]:
                blocks[:, a, b] = blocks[:, b, a] = self._by_country(weighted[a] * point.slopes[b])
        blocks[:, LEVEL, LEVEL] += of_level
        return Curvature(design[:, : -len(design)], blocks, precision)

    def _by_country(self, of_parts: Floats) -> Floats:
        return np.bincount(self.owner, of_parts, len(self.hierarchy.countries)).astype(float)

    def _point(self, effects: Floats) -> _Point:
        """The search asks for the same point several times in a row."""
        key = effects.tobytes(), self.noise.scatter
        if key not in self._latest:
            self._latest = {key: self._evaluate(effects)}
        return self._latest[key]

    def _evaluate(self, effects: Floats) -> _Point:
        """The median is a smooth stand-in for the larger of the estimate and the background."""
        tolls, moved = self.tolls, self.hierarchy.design @ effects.T
        centre, scales = self._centre, self._centre.slopes(moved)
        traits = centre.moved(moved) - centre.scales * self.prior.offset(self.noise.scatter)
        per_step = np.concatenate([rates(traits)[:, None], rate_slopes(traits)], axis=1)
        own, *by_curve = np.einsum("ps,pts->tp", tolls.exposure, per_step[self.owner])
        estimate, floors = tolls.total(own), background(traits)[self.owner] * tolls.leads
        square = estimate**2 + tolls.total(floors) ** 2
        whole, over_square = estimate[tolls.toll_of_part], 1 / square[tolls.toll_of_part]
        by_floor = floors**2 * (1 - floors / LARGEST_BACKGROUND)
        slopes = np.array([*(slope * whole for slope in by_curve), by_floor]) * over_square
        share = np.maximum((own * whole + floors**2) * over_square, _LEAST_SHARE)
        return _Point(np.log(square) / 2, slopes * scales.T[:, self.owner], scales, share)
