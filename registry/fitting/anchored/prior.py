"""How far a country is expected to lie from the anchor, and how far curves lean towards disasters.

These constants are not learned from the sample: the anchor was fitted on most of it, and would
look better than it is. docs/anchored.md says how they were chosen.
"""

from dataclasses import dataclass, replace

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.anchored.traits import LEVEL, STEEPNESS
from registry.fitting.pooled.hierarchy import INCOME, TOP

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
    lean: tuple[float, float]
    """The caution in level and steepness, for each unit of the tolls' variance."""
    breadth: float = 1
    """The factor on the spreads of the curve's effects that reach all countries."""

    def for_countries(self, count: int) -> "Prior":
        """The events of a few countries must not carry the whole world with them."""
        return replace(self, breadth=min(count / _MANY_COUNTRIES, 1))

    @property
    def spreads(self) -> Floats:
        """Standard deviations: ln of the rate at the pivot, steepness and background, by tier."""
        found = np.array(
            [[0.05, 0.3, 0.3, 2.0], [self.world_steepness, 0.05, 0.5, 1.2], [2.0, 0.3, 0.8, 0.8]]
        )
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

    def caution(self, scatter: float) -> Floats:
        """How far a stored curve lies above the median of the tolls, in the units of the effects.

        Where tolls scatter widely, the curve through their medians gives most disasters too low an
        alert. The anchor is taken to lean this far already, so the caution alone moves no curve.
        """
        return np.asarray(np.array([*self.lean, 0.0]) * scatter**2)


DEATHS = Prior(level_fall=0.4, steepness_fall=0.4, world_steepness=0.3, lean=(0.12, 0.18))
BEFORE_SILENCE = replace(DEATHS, level_fall=0.25)
"""Silence will steepen the curves and so lower them at 7, which leaves less for the level to do."""
WITH_SILENCE = replace(DEATHS, level_fall=0)
DOLLARS = Prior(level_fall=0.4, steepness_fall=1, world_steepness=1.5, lean=(0.14, 0))
"""Most published economic curves have β on its bound, so they say little of the steepness."""
