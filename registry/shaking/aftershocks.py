"""Which earthquakes are aftershocks, and of which main shock."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Protocol

from registry.domain.cells import EARTH_RADIUS_KM
from registry.domain.proximity import degrees_apart, has_clock_time
from registry.shaking.ruptures import rupture_length

WINDOW = timedelta(days=30)
SAME_EARTHQUAKE = timedelta(minutes=2)
"""An origin so shortly before may be the same earthquake, as another network located it."""
_BARE_DATE = timedelta(days=2)
"""So may an origin that has only a date, in some time zone, within this time."""
_LEAST_REACH_KM = 60.0
_REACH_IN_RUPTURE_LENGTHS = 1.2


class Shock(Protocol):
    @property
    def time(self) -> datetime | None: ...
    @property
    def latitude(self) -> float | None: ...
    @property
    def longitude(self) -> float | None: ...
    @property
    def magnitude(self) -> float | None: ...


def main_shocks(shocks: Sequence[Shock]) -> list[int | None]:
    """Gives for each shock the index of the largest one that it follows, or None.

    An aftershock follows an earthquake that is at least as large, within 30 days, and within 60 km
    or 1.2 of that one's rupture lengths. A shock that lacks a time, a position or a magnitude is
    neither an aftershock nor a main shock.
    """
    timeline = sorted(
        (shock.time, at, shock.magnitude, shock.latitude, _reach_degrees(shock.magnitude))
        for at, shock in enumerate(shocks)
        if shock.time and shock.magnitude is not None and shock.latitude is not None
    )
    times = [time for time, *_ in timeline]
    found: list[int | None] = [None] * len(shocks)
    for time, at, magnitude, latitude, _ in timeline:
        first = bisect_left(times, time - WINDOW)
        last = bisect_left(times, time - SAME_EARTHQUAKE)
        largest = magnitude
        for its_time, earlier, its_magnitude, its_latitude, reach in timeline[first:last]:
            # Latitude alone rules out nearly all, at a small part of a distance's cost.
            if its_magnitude < largest or abs(latitude - its_latitude) > reach:
                continue
            if not has_clock_time(its_time) and time - its_time < _BARE_DATE:
                continue
            degrees = degrees_apart(shocks[earlier], shocks[at])
            if degrees is not None and degrees <= reach:
                found[at], largest = earlier, its_magnitude
    return found


def _reach_degrees(magnitude: float) -> float:
    km = max(_LEAST_REACH_KM, _REACH_IN_RUPTURE_LENGTHS * rupture_length(magnitude))
    return math.degrees(km / EARTH_RADIUS_KM)
