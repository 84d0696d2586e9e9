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


def us_region(latitude: float, longitude: float) -> str:
    """XF, WU or EU within the contiguous states; US for Alaska, Hawaii and the islands."""
    longitude = (longitude + 180) % 360 - 180
    if not (24 <= latitude <= 50 and -130 <= longitude <= -65):
        return "US"
    for (north, start), (south, end) in pairwise(_CALIFORNIA_EAST):
        border = start + (end - start) * (north - latitude) / (north - south)
        if south <= latitude <= north and longitude <= border:
            return "XF"
    return "WU" if longitude < _ROCKY_MOUNTAIN_STATES_EAST else "EU"
