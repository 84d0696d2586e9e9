"""The prior on a country's distance from the anchor, and the offset of its stored curve.

These constants are not learned from the sample: the anchor was fitted on most of it, and would
look better than it is. docs/methods.md says how they were chosen.
"""

from dataclasses import dataclass, replace

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.anchored.traits import LEVEL, STEEPNESS
from registry.fitting.hierarchical.hierarchy import INCOME, TOP, Spreads

_PINNED = 0.002
_MANY_COUNTRIES = 20


@dataclass(frozen=True)
class Prior:
    level_fall: float
    """The factor on the level's spreads below its centre. With 0 it cannot go there."""
    steepness_fall: float
    """The same for the steepness: a flatter curve is lower at intensity 9."""
    world_steepness: float
    """The spread of the steepness that all countries share."""
    level_offset: float
    steepness_offset: float
    """Both are for each unit of the variance of ln loss."""
    breadth: float = 1
    """The factor on the spreads of the curve's effects that reach all countries."""

    def for_countries(self, count: int) -> "Prior":
        """The events of a few countries must not carry the whole world with them."""
        return replace(self, breadth=min(count / _MANY_COUNTRIES, 1))

    @property
    def spreads(self) -> Floats:
        """The prior standard deviations: traits by tiers. The level's are in ln of the rate."""
        level = Spreads(world=0.05, income=0.3, region=0.3, country=2.0)
        steepness = Spreads(world=self.world_steepness, income=0.05, region=0.5, country=1.2)
        background = Spreads(world=2.0, income=0.3, region=0.8, country=0.8)
        found = np.array([level, steepness, background])
        found[np.ix_([LEVEL, STEEPNESS], [TOP, INCOME])] *= self.breadth
        return found

    def precision(self, effects: Floats, tiers: Ints) -> Floats:
        """Of each effect, on the side of the centre where it lies: traits by effects."""
        spreads, lowering = self.spreads[:, tiers], (effects < 0) & (tiers != INCOME)
        spreads[STEEPNESS, lowering[STEEPNESS]] *= self.steepness_fall
        if self.level_fall:
            spreads[LEVEL, lowering[LEVEL]] *= self.level_fall
        else:
            # Income lowers some countries whichever way its effect goes.
            spreads[LEVEL, lowering[LEVEL] | (tiers == INCOME)] *= _PINNED
        return np.asarray(spreads**-2.0)

    def offset(self, scatter: float) -> Floats:
        """How far a stored curve lies above the median of the tolls, in the units of the effects.

        Where tolls scatter widely, the curve through their medians gives most disasters too low an
        alert. The anchor is taken to have this offset already, so it alone moves no curve.
        """
        return np.asarray(np.array([self.level_offset, self.steepness_offset, 0.0]) * scatter**2)


DEATHS = Prior(
    level_fall=0.4,
    steepness_fall=0.4,
    world_steepness=0.3,
    level_offset=0.12,
    steepness_offset=0.18,
)
BEFORE_SILENCE = replace(DEATHS, level_fall=0.25)
"""Silence will steepen the curves and so lower them at 7, which leaves less for the level to do."""
WITH_SILENCE = replace(DEATHS, level_fall=0)
DOLLARS = Prior(
    level_fall=0.4, steepness_fall=1, world_steepness=1.5, level_offset=0.14, steepness_offset=0
)
"""Most published economic curves have β on its bound, so they say little of the steepness."""
