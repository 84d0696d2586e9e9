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
_TELLING_PEOPLE = 1_000
"""At a usual rate, one of so many dies in strong shaking. Fewer say little of that rate."""
_USUAL_SHARE = 0.25
"""Of recorded events that include strong shaking."""
_ROUNDING = 0.1
"""Of the corner between a rise and a fall, in ln rate. A sharp one would stall the search."""


@dataclass(frozen=True)
class Centre:
    traits: Floats
    """A row for each country."""
    fall_share: Floats
    rise_share: Floats
    """From 0 to 1, the part of a fall and of a rise in level that each country takes."""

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
        moves[:, LEVEL] = self.fall_share * level + (self.rise_share - self.fall_share) * rise
        return np.asarray(self.traits + self.scales * moves)

    def slopes(self, effects: Floats) -> Floats:
        """The derivatives of `moved`."""
        found = self.scales.copy()
        found[:, LEVEL] *= self.fall_share + (self.rise_share - self.fall_share) * expit(
            effects[:, LEVEL] / _ROUNDING
        )
        return found

    def relative_curvature(self, effects: Floats) -> Floats:
        """The level's second derivative over its first."""
        rising = expit(effects[:, LEVEL] / _ROUNDING)
        second = (self.rise_share - self.fall_share) * rising * (1 - rising) / _ROUNDING
        return np.asarray(
            second
            / np.maximum(self.fall_share + (self.rise_share - self.fall_share) * rising, 1e-300)
        )

    def take(self, rows: list[int]) -> "Centre":
        return Centre(self.traits[rows], self.fall_share[rows], self.rise_share[rows])

    def with_levels(self, levels: Floats) -> "Centre":
        traits = self.traits.copy()
        traits[:, LEVEL] = levels
        return replace(self, traits=traits)


def level_shares(countries: list[str], tolls: Sample, *, limited: bool) -> tuple[Floats, Floats]:
    """The shares of a fall and of a rise: a level moves only as far as strong shaking was seen.

    One recorded event with strong shaking frees a level to rise. For a fall such events must also
    be common, or enough small ones would outweigh any prior on a matter of which they tell nothing.
    Unless `limited`, a rise needs no such event, and one person in strong shaking makes one.
    """
    # A toll's people are taken to be spread as its exposure is, which may be wealth.
    people_per_unit = tolls.exposed / tolls.total(tolls.exposure.sum(axis=1))
    strong = tolls.exposure[:, STEPS >= _STRONG_SHAKING].sum(axis=1)
    people = strong * people_per_unit[tolls.toll_of_part]
    weights = np.minimum(people / _TELLING_PEOPLE, 1) if limited else strong > 0
    recorded = ~tolls.silent[tolls.toll_of_part]
    falls, rises = np.zeros(len(countries)), np.zeros(len(countries))
    for at, country in enumerate(countries):
        own = weights[recorded & (tolls.country == country)]
        rises[at] = min(own.sum(), 1) if limited else 1
        falls[at] = min(own.mean() / _USUAL_SHARE, rises[at]) if len(own) else 0
    return falls, rises
