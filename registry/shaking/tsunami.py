"""Whether an earthquake may have raised a tsunami. Its size and losses are not estimated."""

from registry.atlas.territory import is_sea_within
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
    return is_sea_within(latitude, longitude, max(INLAND_KM, rupture_length(magnitude) / 2))
