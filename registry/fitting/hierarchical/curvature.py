"""The posterior's Hessian, solved without ever being written out.

A country's own effects meet only those that it shares: the world's, income's and its regions'.
So each country is eliminated by a 3 by 3 inverse, which leaves a small system in the shared
effects (the Schur complement).
"""

from functools import cached_property

import numpy as np

from registry.arrays import Floats


class Curvature:
    """Of a cost in effects, which are laid out as traits by the shared and then the own columns.

    `shared` is each country's shares of the shared effects, `stiffness` the Hessian in each
    country's traits, and `precision` the prior's, for each effect.
    """

    def __init__(self, shared: Floats, stiffness: Floats, precision: Floats) -> None:
        self._shared, self._count = shared, shared.shape[1]
        traits = len(precision)
        own_precision = precision[:, self._count :].T[:, None]
        self._alone = np.linalg.inv(stiffness + own_precision * np.eye(traits))
        """The covariance of a country's own effects, were the shared ones known."""
        self._absorbed = self._alone @ stiffness
        """How far its own effects move against a move of the shared ones."""
        left = np.ascontiguousarray((self._absorbed.mT * own_precision).transpose(1, 2, 0))
        reduced = (left[:, :, None] * np.ascontiguousarray(shared.T)) @ shared
        self._reduced = reduced.swapaxes(1, 2).reshape(traits * self._count, -1)
        self._reduced += np.diag(precision[:, : self._count].ravel())

    def solve(self, gradient: Floats) -> Floats:
        """The inverse Hessian times the gradient."""
        of_shared, of_own = gradient[:, : self._count], gradient[:, self._count :].T[:, None]
        left = of_shared - np.vecdot(self._absorbed.mT, of_own).T @ self._shared
        shared = np.linalg.solve(self._reduced, left.ravel()).reshape(left.shape)
        moved = (self._shared @ shared.T)[:, None]
        own = np.vecdot(self._alone, of_own) - np.vecdot(self._absorbed, moved)
        return np.hstack([shared, own.T])

    def covariance(self, first: Floats, second: Floats) -> Floats:
        """Between the traits of two sums of effects, or of each pair in two stacks of sums."""
        of_first = self._loadings(first)
        of_second = of_first if second is first else self._loadings(second)
        through_shared = of_first @ self._inverse @ of_second.mT
        both_own = (first * second)[..., self._count :]
        return np.asarray(through_shared + np.tensordot(both_own, self._alone, 1))

    def _loadings(self, shares: Floats) -> Floats:
        """How a sum follows the shared effects, once the countries' own have given way."""
        direct = _times_shares(np.eye(self._alone.shape[-1]), shares[..., : self._count])
        absorbed = _times_shares(self._absorbed, self._shared)
        return np.asarray(direct - np.tensordot(shares[..., self._count :], absorbed, 1))

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self._reduced))


def _times_shares(matrices: Floats, shares: Floats) -> Floats:
    """From derivatives in traits, on the last axis, to those in the effects that add up to them."""
    product = np.einsum("...ab,...i->...abi", matrices, shares)
    return np.asarray(product.reshape(*product.shape[:-2], -1))
