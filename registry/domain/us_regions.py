"""Which of PAGER's parts of the United States an epicentre lies in."""

from itertools import pairwise

US_CODES = ("US", "UM")
US_PARTS = ("XF", "WU", "EU")

# California's eastern border, north to south, as (latitude, longitude); offshore counts too.
_CALIFORNIA_EAST = (
    (42.0, -120.0),
    (39.0, -120.0),
    (35.0, -114.63),
    (34.3, -114.13),
    (33.4, -114.7),
    (31.0, -114.7),
)
_ROCKY_MOUNTAIN_STATES_EAST = -104.0
_WEST, _SOUTH, _EAST, _NORTH = -130.0, 24.0, -65.0, 50.0


def us_region(latitude: float, longitude: float) -> str:
    """XF, WU or EU within the contiguous states; US for Alaska, Hawaii and the islands."""
    longitude = (longitude + 180) % 360 - 180
    parts = us_parts_along(latitude)
    return next((part for part, west, east in parts if west <= longitude <= east), "US")


def us_parts_along(latitude: float) -> list[tuple[str, float, float]]:
    """Each part on a parallel, with its west and east. Where two overlap, the first counts."""
    if not _SOUTH <= latitude <= _NORTH:
        return []
    california = [
        ("XF", _WEST, start + (end - start) * (north - latitude) / (north - south))
        for (north, start), (south, end) in pairwise(_CALIFORNIA_EAST)
        if south <= latitude <= north
    ]
    return [*california, ("EU", _ROCKY_MOUNTAIN_STATES_EAST, _EAST), ("WU", _WEST, _EAST)]
