"""The prior's centre for each country's traits, and how far an effect moves them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from registry.arrays import Floats
from registry.domain.curves import STEPS
from registry.fitting.anchored.traits import LEVEL, log_rate_slope
from registry.fitting.sample import Sample

_STRONG_SHAKING = 7.5
_USUAL_SHARE = 0.25
_ROUNDING = 0.1
"""Of the corner between a rise and a fall, in ln rate. A sharp one would stall the search."""


@dataclass(frozen=True)
class Centre:
    traits: Floats
    """A row for each country."""
    fall_share: Floats
    """From 0 to 1, the part of a fall in level that each country takes."""

    @cached_property
    def scales(self) -> Floats:
        """What a unit of each effect adds to the traits. For the level it is a unit of ln rate."""
        found = np.ones_like(self.traits)
        found[:, LEVEL] = 1 / np.maximum(log_rate_slope(self.traits[:, LEVEL]), 1)
        return found

    def moved(self, effects: Floats) -> Floats:
        """The traits, given each country's summed effects."""
        moves, level = effects.copy(), effects[:, LEVEL]
        rise = _ROUNDING * (np.logaddexp(0, level / _ROUNDING) - math.log(2))
        moves[:, LEVEL] = self.fall_share * level + (1 - self.fall_share) * rise
        return np.asarray(self.traits + self.scales * moves)

    def slopes(self, effects: Floats) -> Floats:
        """The derivatives of `moved`."""
        found = self.scales.copy()
        found[:, LEVEL] *= self.fall_share + (1 - self.fall_share) * expit(
            effects[:, LEVEL] / _ROUNDING
        )
        return found

    def relative_curvature(self, effects: Floats) -> Floats:
        """The level's second derivative over its first."""
        rising = expit(effects[:, LEVEL] / _ROUNDING)
        second = (1 - self.fall_share) * rising * (1 - rising) / _ROUNDING
        return np.asarray(
            second / np.maximum(self.fall_share + (1 - self.fall_share) * rising, 1e-300)
        )

    def take(self, rows: list[int]) -> "Centre":
        return Centre(self.traits[rows], self.fall_share[rows])

    def with_levels(self, levels: Floats) -> "Centre":
        traits = self.traits.copy()
        traits[:, LEVEL] = levels
        return replace(self, traits=traits)


def fall_shares(countries: list[str], tolls: Sample) -> Floats:
    """A level may fall only as far as strong shaking is among its country's recorded events.

    Otherwise enough small events would outweigh any prior, on a matter of which they tell nothing.
    """
    recorded = ~tolls.silent[tolls.toll_of_part]
    strong = tolls.exposure[recorded][:, STEPS >= _STRONG_SHAKING].any(axis=1)
    names, owner, counts = np.unique(
        tolls.country[recorded], return_inverse=True, return_counts=True
    )
    shares = dict(zip(names.tolist(), np.bincount(owner, strong) / counts, strict=True))
    return np.array([min(shares.get(name, 0) / _USUAL_SHARE, 1) for name in countries], dtype=float)
