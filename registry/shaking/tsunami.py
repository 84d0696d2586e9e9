"""Whether an earthquake may have raised a tsunami. Its size and losses are not estimated."""

import numpy as np

from registry.atlas.borders import SEA, coast_in, land_on
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.domain.cells import Cells
from registry.shaking.ruptures import rupture_length

LEAST_MAGNITUDE = 7.0
DEEPEST_KM = 100
INLAND_KM = 50
"""An epicentre this far inland counts, or half its rupture's length where that is more."""


def tsunami_possible(
    latitude: float, longitude: float, magnitude: float, depth: float | None
) -> bool:
    """Tell whether it is large, shallow, and at or near the sea. An unknown depth is shallow.

    >>> tsunami_possible(-0.26, 119.85, 7.5, 20), tsunami_possible(28.23, 84.73, 7.8, 8)
    (True, False)
    """
    # Magnitudes are announced to a tenth, and a 6.96 is a 7.0 to those who read the alert.
    if not round(magnitude, 1) >= LEAST_MAGNITUDE or (depth is not None and depth > DEEPEST_KM):
        return False
    return _sea_within(latitude, longitude, max(INLAND_KM, rupture_length(magnitude) / 2))


def _sea_within(latitude: float, longitude: float, km: float) -> bool:
    tiny = 1e-6
    if land_on(Cells(longitude - tiny / 2, latitude + tiny / 2, tiny, tiny, 1, 1)).item() == SEA:
        return True
    point = longitude, latitude, longitude, latitude
    longitudes, latitudes, _ = coast_in(surroundings(point, km))
    east = (longitudes - longitude) * km_per_degree_east(latitude)
    return bool((np.hypot(east, (latitudes - latitude) * KM_PER_DEGREE) <= km).any())
