"""The likeliest moves from the anchor, and the normal approximation around them."""

from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from registry.arrays import Floats, Ints
from registry.calibration.anchored.likelihood import Likelihood, Noise
from registry.calibration.anchored.prior import Prior, caution, scales
from registry.calibration.anchored.tolls import Tolls
from registry.calibration.anchored.traits import TRAITS, rate_slopes, rates
from registry.calibration.pooled.hierarchy import Hierarchy
from registry.calibration.pooled.minima import dense_newton, descend
from registry.calibration.pooled.traits import LARGEST_BACKGROUND, background

_FIRST_NOISE = Noise(scatter=2.0, spared=0.1)
_ROUNDS = 3
_TOLERANCE = 1e-2


class Posterior:
    """Effects, as traits by the hierarchy's columns, with the noise that is found with them.

    `centre` holds the traits from which the hierarchy's countries move.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        centre: Floats,
        tolls: Tolls,
        prior: Prior,
        *,
        whole_numbers: bool,
    ) -> None:
        self.hierarchy, self.tolls, self._prior = hierarchy, tolls, prior
        self.owner: Ints = np.searchsorted(hierarchy.countries, tolls.country)
        self.likelihood = Likelihood(tolls, whole_numbers=whole_numbers)
        self._centre, self._scales = centre, scales(centre)
        self.effects: Floats = np.zeros((len(TRAITS), len(hierarchy.tiers)))
        self.noise = _FIRST_NOISE
        for done in range(1, _ROUNDS + 1):
            self.effects = descend(
                self._cost, dense_newton(self._slopes), self.effects, hierarchy.design, _TOLERANCE
            )
            self.moves = self._leave_one_out()
            """How each part's country's traits would move without the toll."""
            if done < _ROUNDS:
                self.noise = self.likelihood.noise(self._held_out_medians(), self.noise)

    def moved(self, centre: Floats, shares: Floats) -> Floats:
        """The traits of any countries, from their centres and their shares of the effects."""
        return np.asarray(centre + scales(centre) * (shares @ self.effects.T))

    def surprises(self) -> Floats:
        """Each toll's part of the objective."""
        return self.likelihood.surprise(self._medians(self.effects)[0], self.noise)

    def covariance(self, shares: Floats) -> Floats:
        """Of the summed effects of each row of `shares`: rows by traits by traits.

        The anchor already stands for the events that it was fitted on, so they add nothing here.
        """
        medians, slopes = self._medians(self.effects)
        stiffness = self.likelihood.derivatives(medians, self.noise)[1]
        widest = Prior().precision(np.zeros_like(self.effects), self.hierarchy.tiers)
        hessian = self._hessian(slopes, stiffness * ~self.tolls.known_to_anchor, widest)
        return np.asarray(np.einsum("ci,aibc->cab", shares, self._inverse(hessian) @ shares.T))

    def _leave_one_out(self) -> Floats:
        """By one Newton step."""
        design, (first, second) = self.hierarchy.design, self.tolls.pairs
        medians, slopes = self._medians(self.effects)
        pull, stiffness = self.likelihood.derivatives(medians, self.noise)
        precision = self._prior.precision(self.effects, self.hierarchy.tiers)
        inverse = self._inverse(self._hessian(slopes, stiffness, precision))
        between = design @ (inverse @ design.T).swapaxes(1, 2)
        blocks = between[:, :, self.owner[first], self.owner[second]]
        shares = np.einsum("abp,pb->ap", blocks, slopes[second])
        moves = np.column_stack([np.bincount(first, share, len(self.owner)) for share in shares])
        leverage = stiffness * self.tolls.total(np.vecdot(moves, slopes))
        step = (pull / np.maximum(1 - leverage, 0.05))[self.tolls.toll_of_part]
        return np.asarray(moves * step[:, None] * self._scales[self.owner])

    def _held_out_medians(self) -> Floats:
        medians, slopes = self._medians(self.effects)
        return medians + self.tolls.total(np.vecdot(slopes, self.moves / self._scales[self.owner]))

    def _cost(self, effects: Floats) -> float:
        misfit = self.likelihood.surprise(self._medians(effects)[0], self.noise).sum()
        return float(
            misfit + np.sum(effects**2 * self._prior.precision(effects, self.hierarchy.tiers)) / 2
        )

    def _slopes(self, effects: Floats) -> tuple[Floats, Floats]:
        """The cost's gradient and Gauss–Newton Hessian."""
        design = self.hierarchy.design
        medians, slopes = self._medians(effects)
        pull, stiffness = self.likelihood.derivatives(medians, self.noise)
        pulls = pull[self.tolls.toll_of_part] * slopes.T
        by_country = np.array([np.bincount(self.owner, trait, len(design)) for trait in pulls])
        precision = self._prior.precision(effects, self.hierarchy.tiers)
        gradient = by_country @ design + effects * precision
        return gradient.ravel(), self._hessian(slopes, stiffness, precision)

    def _hessian(self, slopes: Floats, stiffness: Floats, precision: Floats) -> Floats:
        """A toll of several countries ties their effects together."""
        design, (first, second) = self.hierarchy.design, self.tolls.pairs
        count, size = design.shape
        weighted = slopes[first] * stiffness[self.tolls.toll_of_part[first], None]
        hessian = np.empty((len(TRAITS), size, len(TRAITS), size))
        for a in TRAITS:
            for b in TRAITS[a:]:
                cells = np.bincount(self._cells, weighted[:, a] * slopes[second, b], count * count)
                hessian[a, :, b] = design.T @ cells.reshape(count, count) @ design
                hessian[b, :, a] = hessian[a, :, b].T
        return hessian.reshape(precision.size, -1) + np.diag(precision.ravel())

    @cached_property
    def _cells(self) -> Ints:
        first, second = self.tolls.pairs
        return np.asarray(self.owner[first] * len(self.hierarchy.design) + self.owner[second])

    def _inverse(self, hessian: Floats) -> Floats:
        inverse: Floats = cho_solve(cho_factor(hessian), np.eye(len(hessian)), check_finite=False)
        return inverse.reshape(*self.effects.shape, *self.effects.shape)

    def _medians(self, effects: Floats) -> tuple[Floats, Floats]:
        """Each toll's log median, and its derivatives in the effects on each part's country.

        The median is a smooth stand-in for the larger of the estimate and the background.
        """
        tolls, moved = self.tolls, self.hierarchy.design @ effects.T
        traits = self._centre + self._scales * (moved - caution(self.noise.scatter))
        estimate = tolls.total(np.vecdot(tolls.exposure, rates(traits)[self.owner]))
        floors = background(traits)[self.owner] * tolls.leads
        square = estimate**2 + tolls.total(floors) ** 2
        by_curve = np.einsum("ps,pts->pt", tolls.exposure, rate_slopes(traits)[self.owner])
        by_floor = floors**2 * (1 - floors / LARGEST_BACKGROUND)
        slopes = np.column_stack([by_curve * estimate[tolls.toll_of_part, None], by_floor])
        return np.log(square) / 2, slopes * self._scales[self.owner] / square[
            tolls.toll_of_part, None
        ]
