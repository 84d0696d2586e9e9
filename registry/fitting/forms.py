"""The two curve forms in the coordinates that the search works in.

Both are rate = link((x − centre)/spread). There the bounds are a box, and the objective's long
ridge (the same rate at the intensities that matter) is a straight line.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from registry.arrays import Floats, Ints
from registry.domain.curves import STEPS

THETA_BOUNDS = (5.0, 100.0)
BETA_BOUNDS = (0.1, 1.0)
_A_BOUNDS = (0.1, 3.0)

_LN10 = math.log(10)
_PIVOT = list(STEPS).index(8.0)
_GRID_SPREADS = 14


@dataclass(frozen=True)
class Form:
    """A point is (centre, spread), on the last axis of an array."""

    x: Floats
    link: Callable[[Floats], Floats]
    link_derivatives: Callable[[Floats], tuple[Floats, Floats]]
    lower: Floats
    upper: Floats
    levels: Floats
    """The link's arguments at intensity 8 that the starting grid tries."""
    parameters: Callable[[Floats], dict[str, Floats]]

    def argument(self, points: Floats) -> Floats:
        return np.asarray((self.x - points[..., :1]) / points[..., 1:])

    def rates(self, points: Floats) -> Floats:
        return self.link(self.argument(points))

    def rate_at_8(self, points: Floats) -> Floats:
        return self.rates(points)[..., _PIVOT]

    def on_bound(self, point: Floats) -> bool:
        bounds = np.array([self.lower, self.upper])
        return bool((np.abs(point - bounds) <= 1e-8 + 1e-7 * bounds).any())

    @cached_property
    def grid(self) -> Floats:
        """Starting points, spreads by levels."""
        spread = np.geomspace(self.lower[1], self.upper[1], _GRID_SPREADS)[:, None]
        centre = self.x[_PIVOT] - self.levels * spread
        points = np.stack(np.broadcast_arrays(centre, spread), axis=-1)
        return np.asarray(np.clip(points, self.lower, self.upper))

    @cached_property
    def distinct_grid(self) -> tuple[Floats, Floats, Ints]:
        """The grid's points without those that the bounds make repeat, their rates, and for each
        place in the grid its number among them."""
        points = self.grid.reshape(-1, 2)
        new = np.append(True, np.diff(points, axis=0).any(axis=1))
        places = (np.cumsum(new) - 1).reshape(self.grid.shape[:2])
        return points[new], self.rates(points[new]), places


def _normal_derivatives(z: Floats) -> tuple[Floats, Floats]:
    density = np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
    return density, -z * density


def _capped_power(z: Floats) -> Floats:
    return np.asarray(np.exp(_LN10 * np.minimum(z, 0.0)))


def _capped_power_derivatives(z: Floats) -> tuple[Floats, Floats]:
    first = _LN10 * _capped_power(z) * (z < 0)
    return first, _LN10 * first


FORMS = {
    "lognormal": Form(
        x=np.log(STEPS),
        link=ndtr,
        link_derivatives=_normal_derivatives,
        lower=np.array([math.log(THETA_BOUNDS[0]), BETA_BOUNDS[0]]),
        upper=np.array([math.log(THETA_BOUNDS[1]), BETA_BOUNDS[1]]),
        levels=np.concatenate([np.arange(-7.0, -1.0, 0.06), np.arange(-1.0, 4.8, 0.15)]),
        parameters=lambda p: {"theta": np.exp(p[..., 0]), "beta": p[..., 1]},
    ),
    # The centre b/a, the intensity at which the rate would reach 1, has θ's bounds.
    "exponential": Form(
        x=STEPS,
        link=_capped_power,
        link_derivatives=_capped_power_derivatives,
        lower=np.array([THETA_BOUNDS[0], 1 / _A_BOUNDS[1]]),
        upper=np.array([THETA_BOUNDS[1], 1 / _A_BOUNDS[0]]),
        levels=np.concatenate([np.arange(-11.0, 1.0, 0.08), np.arange(1.0, 9.1, 0.25)]),
        parameters=lambda p: {"a": 1 / p[..., 1], "b": p[..., 0] / p[..., 1]},
    ),
}
