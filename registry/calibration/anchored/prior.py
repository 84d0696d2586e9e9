"""How far a country is expected to lie from the anchor, and how far curves lean towards disasters.

These constants are not learned from the sample: the anchor was fitted on most of it, and would
look better than it is. docs/anchored.md says how they were chosen.
"""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.calibration.anchored.traits import LEVEL, log_rate_slope
from registry.calibration.pooled.hierarchy import INCOME

# Standard deviations. Rows: ln of the rate at the pivot, steepness, background. Columns: the tiers.
SPREADS = np.array([[0.05, 0.3, 0.3, 2.0], [0.3, 0.05, 0.5, 1.2], [2.0, 0.3, 0.8, 0.8]])
_FALL = 0.4
_NO_FALL = 0.002
_CAUTION = np.array([0.12, 0.18, 0.0])


@dataclass(frozen=True)
class Prior:
    may_fall: bool = True
    """Whether the level may go below its centre. If so, that takes more evidence than a rise."""

    def precision(self, effects: Floats, tiers: Ints) -> Floats:
        """Of each effect, on the side of the centre where it lies: traits by effects."""
        spreads = SPREADS[:, tiers]
        if self.may_fall:
            spreads[LEVEL, (effects[LEVEL] < 0) & (tiers != INCOME)] *= _FALL
        else:
            spreads[LEVEL, (effects[LEVEL] < 0) | (tiers == INCOME)] *= _NO_FALL
        return np.asarray(spreads**-2.0)


def caution(scatter: float) -> Floats:
    """How far a stored curve lies above the median of the tolls, in the units of the effects.

    Where tolls scatter widely, the curve through their medians gives most disasters too low an
    alert. The anchor is taken to lean this far already, so the caution alone moves no curve.
    """
    return np.asarray(_CAUTION * scatter**2)


def scales(centre: Floats) -> Floats:
    """What a unit of each effect does to each row's traits."""
    found = np.ones_like(centre)
    found[:, LEVEL] = 1 / np.maximum(log_rate_slope(centre[:, LEVEL]), 1)
    return found
