"""One earthquake that has been entered twice, and epicentres that lie far from their country."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from registry.atlas.territory import km_from_country
from registry.catalog.snapshot import Snapshot
from registry.domain.countries import country_name
from registry.domain.facts import Exclusion, Origin
from registry.domain.proximity import SAME_TIME, degrees_apart, has_clock_time, is_near
from registry.formats.curator import SOURCE as CURATOR
from registry.inputs.products import PRODUCT_SOURCES

_A_DAY = timedelta(days=1)
_LARGEST_OFFSET = timedelta(hours=14)
_OFFSETS = sorted([*(timedelta(minutes=30 * n) for n in range(1, 29)), timedelta(hours=5.75)])
# Aftershocks come at any time, so a shifted hour has to agree closely in everything else.
_SAME_SECOND = timedelta(seconds=10)
_SAME_EPICENTRE_DEGREES = 0.5
_SAME_MAGNITUDE = 0.3

_FAR_KM = 400
_FAR_KM_WITH_A_LOST_SIGN = 100


class Twins(NamedTuple):
    first: Origin
    second: Origin
    """The later of the two."""
    likeness: str
    """Words that the other's name can follow, such as '3 s from'."""

    def detail(self, of: str) -> str:
        other = self.second if of == self.first.event else self.first
        distance = degrees_apart(self.first, self.second)
        where = "" if distance is None else f", {distance:.1f}° away"
        return f"{self.likeness} {other.event}{where}"


def likely_duplicates(catalog: Snapshot) -> Iterator[Twins]:
    """Among the events that no curator has excluded."""
    excluded = dict(catalog.facts(Exclusion).values())
    agencies = agencies_of(catalog)
    origins = [origin for name, origin in catalog.origins.items() if name not in excluded]
    origins.sort(key=lambda origin: (origin.time, origin.event))
    times = [origin.time for origin in origins]
    for at, first in enumerate(origins):
        reach = first.time + _LARGEST_OFFSET + (SAME_TIME if has_clock_time(first.time) else _A_DAY)
        for second in origins[at + 1 : bisect_right(times, reach)]:
            one_list = not agencies[first.event].isdisjoint(agencies[second.event])
            if words := _likeness(first, second) or (not one_list and _slip(first, second)):
                yield Twins(first, second, words)


def agencies_of(catalog: Snapshot) -> dict[str, set[str]]:
    """Whose published lists have each event. Such a list is in UTC, and has lost no sign."""
    found = defaultdict(set)
    for event, source in catalog.facts(Origin):
        if source != CURATOR:
            found[event].add("comcat" if source in PRODUCT_SOURCES else source)
    return found


def far_from_country(origin: Origin) -> str | None:
    if origin.country is None or origin.latitude is None or origin.longitude is None:
        return None
    place = origin.country, origin.latitude, origin.longitude
    if km_from_country(*place, reach_km=_FAR_KM_WITH_A_LOST_SIGN) <= _FAR_KM_WITH_A_LOST_SIGN:
        return None
    km = km_from_country(*place)
    near_km = min(km / 5, _FAR_KM)
    far = f"the epicentre lies {km:,.0f} km outside {country_name(origin.country)}"
    for slip, latitude, longitude in _misreadings(origin):
        if km_from_country(origin.country, latitude, longitude, reach_km=near_km) < near_km:
            return f"{far}; is it {latitude:g}, {longitude:g}, with {slip}?"
    return far if km > _FAR_KM else None


def _likeness(first: Origin, second: Origin) -> str | None:
    gap = second.time - first.time
    if has_clock_time(first.time) and has_clock_time(second.time):
        words = f"{gap.total_seconds():.0f} s from" if gap <= SAME_TIME else None
    else:
        words = "on the same day as" if first.time.date() == second.time.date() else None
    if words is None:
        return None
    is_placed = degrees_apart(first, second) is not None
    is_close = is_near(first, second) if is_placed else first.country == second.country
    return words if is_close else None


def _slip(first: Origin, second: Origin) -> str | None:
    """The mistake that would make two records of one earthquake differ as these do."""
    if first.magnitude and second.magnitude:
        magnitudes_apart = abs(first.magnitude - second.magnitude)
    else:
        magnitudes_apart = None
    gap = second.time - first.time
    is_timed = has_clock_time(first.time) and has_clock_time(second.time)
    at_once = gap <= SAME_TIME if is_timed else first.time.date() == second.time.date()
    if at_once and (magnitudes_apart or 0) <= (1 if is_timed else _SAME_MAGNITUDE):
        for slip, latitude, longitude in _misreadings(second):
            if is_near(first, second._replace(latitude=latitude, longitude=longitude)):
                return f"but for {slip}, the same as"
    if (magnitudes_apart or 0) > _SAME_MAGNITUDE + 1e-9:
        return None
    distance = degrees_apart(first, second)
    if distance is None:
        if magnitudes_apart != 0 or first.country != second.country:
            return None
    elif distance > _SAME_EPICENTRE_DEGREES:
        return None
    if not is_timed:
        one_has_a_time = has_clock_time(first.time) or has_clock_time(second.time)
        return "in local time, on the same day as" if one_has_a_time else None
    slack = _SAME_SECOND if first.time.second and second.time.second else SAME_TIME
    for offset in _OFFSETS:
        if abs(gap - offset) <= slack:
            return f"as if in local time, {offset / timedelta(hours=1):g} h from"
    return None


def _misreadings(origin: Origin) -> Iterator[tuple[str, float, float]]:
    north, east = origin.latitude, origin.longitude
    if north is None or east is None:
        return
    yield "a lost sign", north, -east
    yield "a lost sign", -north, east
    yield "lost signs", -north, -east
    if abs(east) <= 90:
        yield "swapped coordinates", east, north
