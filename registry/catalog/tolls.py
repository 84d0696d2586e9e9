"""The toll of any earthquake, in the catalog or not, where NOAA's list is complete.

Outside those periods only harmful earthquakes would have a toll, so none is given one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from registry.catalog.snapshot import Event, Snapshot
from registry.catalog.young_tolls import provisional_tolls, unsettled_reports
from registry.domain.facts import (
    YOUNG_DAYS,
    CompletePeriod,
    LossFact,
    Origin,
    Report,
    ReportLink,
    VanishedToll,
)
from registry.domain.noaa import DEATH_CLASSES, SILENCE
from registry.domain.outcomes import Range
from registry.domain.proximity import Timeline, is_near

OUTSIDE = "outside the period for which NOAA's list is complete"
EXCLUDED = "excluded by a curator"
UNSETTLED = "its toll is held, provisional or withdrawn"
DOUBTFUL = "a deadly row of NOAA's may be its own, under another time"

_NO_DEATHS: Range = (0, 0)
_LIKE_MAGNITUDE = 0.5


class Quake(NamedTuple):
    id: str
    time: datetime
    latitude: float | None
    longitude: float | None
    magnitude: float | None


def tolls_of(catalog: Snapshot, quakes: Sequence[Quake]) -> list[Range | str]:
    """For each earthquake the least and most deaths from shaking, or else why that is unknown.

    The catalog's figure comes first, then a row of NOAA's. Its silence counts as no deaths.
    """
    periods = catalog.facts(CompletePeriod).values()
    events = _events_of(catalog, quakes)
    provisional = provisional_tolls(catalog, YOUNG_DAYS)
    rows, doubtful = _rows_of(catalog, quakes)
    unsettled = {
        *unsettled_reports(catalog, YOUNG_DAYS),
        *(key for (key,) in catalog.facts(VanishedToll)),
    }
    unsettled |= {row for row, event in catalog.facts(ReportLink).values() if event is None}

    def toll_of(quake: Quake) -> Range | str:
        event, row = events.get(quake), rows.get(quake)
        if not any(period.holds(quake.time.date()) for period in periods):
            return OUTSIDE
        if event and event.excluded:
            return EXCLUDED
        if event and (deaths := list(_recorded_deaths(event))):
            return UNSETTLED if provisional.intersection(deaths) else _sum_of(deaths)
        if (event and event.origin.event in unsettled) or (row and row.id in unsettled):
            return UNSETTLED
        if row:
            return _reported(row)
        return DOUBTFUL if quake in doubtful else _NO_DEATHS

    return [toll_of(quake) for quake in quakes]


def _events_of(catalog: Snapshot, quakes: Sequence[Quake]) -> dict[Quake, Event]:
    """By id, or else by time and place."""
    named = {
        q: catalog.events[catalog.event_ids[q.id]] for q in quakes if q.id in catalog.event_ids
    }
    taken = {event.origin.event for event in named.values()}
    timeline = Timeline(quake for quake in quakes if quake not in named)
    for name, event in catalog.events.items():
        if name not in taken and (quake := _most_alike(event.origin, timeline)):
            named.setdefault(quake, event)
    return named


def _rows_of(catalog: Snapshot, quakes: Sequence[Quake]) -> tuple[dict[Quake, Report], set[Quake]]:
    """Each earthquake's row; and those that a deadly row with no match might belong to."""
    timeline, by_day = Timeline(quakes), defaultdict[date, list[Quake]](list)
    for quake in quakes:
        by_day[quake.time.date()].append(quake)
    linked = {row for row, event in catalog.facts(ReportLink).values() if event}
    rows, doubtful = dict[Quake, Report](), set[Quake]()
    for row in sorted(catalog.facts(Report).values(), key=lambda row: _reported(row)[0]):
        if row.id in linked:
            continue  # its toll is that of the event which a curator named
        if match := _most_alike(row, timeline):
            rows[match] = row
        elif _reported(row)[0]:
            days = [row.time.date() + timedelta(days=shift) for shift in (-1, 0, 1)]
            nearby = [quake for day in days for quake in by_day[day] if is_near(row, quake)]
            doubtful.update(q for q in nearby if _magnitudes_apart(row, q) <= _LIKE_MAGNITUDE)
    return rows, doubtful


def _most_alike(known: Report | Origin, timeline: Timeline[Quake]) -> Quake | None:
    """Two earthquakes may be seconds apart, and their times rounded; so the magnitude decides."""
    return min(
        timeline.near(known),
        key=lambda quake: (_magnitudes_apart(known, quake), abs(known.time - quake.time)),
        default=None,
    )


def _magnitudes_apart(known: Report | Origin, quake: Quake) -> float:
    if known.magnitude is None or quake.magnitude is None:
        return 0.0
    return abs(known.magnitude - quake.magnitude)


def _recorded_deaths(event: Event) -> Iterator[LossFact]:
    for (_, area, measure), loss in (event.losses | event.ranges).items():
        if measure == "shaking_deaths" and not area and loss.source != SILENCE:
            yield loss


def _sum_of(deaths: Sequence[LossFact]) -> Range:
    """The countries' sum, or the whole event's toll if that is more: it includes theirs."""
    sums: list[Range] = []
    for side in ([d for d in deaths if d.country], [d for d in deaths if not d.country]):
        lows = [(loss.low or 0) if loss.value is None else loss.value for loss in side]
        highs = [loss.high if loss.value is None else loss.value for loss in side]
        if side:
            sums.append((sum(lows), None if None in highs else sum(filter(None, highs))))
    return max(sums, key=lambda ends: ends[0])


def _reported(row: Report) -> Range:
    """A row that has only deaths from all causes blames them on a tsunami or a volcano."""
    if row.shaking_deaths is not None:
        return row.shaking_deaths, row.shaking_deaths
    return DEATH_CLASSES.get(row.deaths_class or 0, _NO_DEATHS)
