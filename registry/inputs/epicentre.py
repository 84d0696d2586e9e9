"""Lay the shaking that is modelled from an epicentre on a map."""

import math

from registry.domain.cells import EARTH_RADIUS_KM, Cells
from registry.domain.records import EventRecord
from registry.exposure.options import GridOptions
from registry.exposure.shaking import ShakingMap
from registry.shaking.earthquake import Earthquake, Position
from registry.shaking.profile import profile_of

__all__ = ["Earthquake", "Position", "modelled_map"]

SOURCE = "epicentre"

_FINEST_CELL = 1 / 120
_CELLS_TO_EDGE = 250


def modelled_map(quake: Earthquake, options: GridOptions) -> ShakingMap:
    """Map the mean intensity, out to the profile's reach."""
    profile = profile_of(quake)
    cells = _cells_around(quake, profile.reach)
    record = EventRecord(
        event_id=options.event_id or SOURCE,
        source=SOURCE,
        file="the epicentre",
        time=options.utc_time,
        latitude=quake.latitude,
        longitude=quake.longitude,
        depth=quake.depth,
        magnitude=quake.magnitude,
        notes=profile.notes,
        shaking_model=profile.equation,
    )
    mmi = profile.at(quake.distances(cells))
    warned = record.with_warnings(profile.warnings)
    return ShakingMap(warned, cells, mmi, at_points=True, scatter=profile.scatter)


def _cells_around(quake: Earthquake, reach_km: float) -> Cells:
    """About square on the ground, with a centre on the epicentre."""
    reach = math.degrees(reach_km / EARTH_RADIUS_KM)
    height = max(reach / _CELLS_TO_EDGE, _FINEST_CELL)
    count = math.ceil(reach / height)
    above = min(count, int((90 - quake.latitude) / height))
    below = min(count, int((90 + quake.latitude) / height))
    columns = 2 * count + 1
    width = min(height / math.cos(math.radians(quake.latitude)), 360 / columns)
    west = (quake.longitude - width * columns / 2 + 180) % 360 - 180
    north = quake.latitude + (above + 0.5) * height
    return Cells(west, north, width, height, rows=above + below + 1, columns=columns)
