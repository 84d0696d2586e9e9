"""The size and depth of a rupture, and the distance to it. All are in km."""

import numpy as np

from registry.arrays import Floats

USUAL_DEPTH = 15.0
DEPTH_PULL = 0.75
"""The source lies this share of the way from the focus to USUAL_DEPTH. Chosen before 2008."""
_MOST_RAISED = 10.0
"""A deep earthquake stays deep."""

_STRIKES = (np.arange(8) + 0.5) * np.pi / 16
"""A quarter of the circle, which the other three mirror."""
_SHARES_AHEAD = np.linspace(0.1, 0.9, 5)


def rupture_length(magnitude: float) -> float:
    """Wells and Coppersmith 1994, below the surface, for all kinds of slip.

    >>> round(rupture_length(7))
    49
    """
    return float(10 ** (-2.44 + 0.59 * magnitude))


def source_depth(focus: float, pull: float = DEPTH_PULL) -> float:
    """The depth that shaking is modelled from.

    A first depth is poorly known, or fixed at 10 or 33 km, and a rupture spans a range of depths.

    >>> [source_depth(focus) for focus in (0, 10, 33, 100)]
    [11.25, 13.75, 23.0, 90.0]
    """
    return focus + max(pull * (USUAL_DEPTH - focus), -_MOST_RAISED)


def rupture_distances(length: float, depth: float, epicentral: Floats) -> Floats:
    """Return the distances to a level line at this depth, one row for each way that it may lie.

    Neither its strike nor the focus's place along it is known, and each row is equally likely.
    """
    along, aside = np.outer(np.cos(_STRIKES), epicentral), np.outer(np.sin(_STRIKES), epicentral)
    beyond_end = np.maximum(along - length * _SHARES_AHEAD[:, None, None], 0)
    distances: Floats = np.sqrt(beyond_end**2 + (aside**2 + depth**2))
    return distances.reshape(-1, epicentral.size)
