"""The events of which NOAA would have reported deaths if there had been many, and does not."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from registry.catalog.report_matching import Matching
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import (
    CompletePeriod,
    LossFact,
    Origin,
    Report,
    ReportLink,
    VagueReport,
    is_derived,
)
from registry.domain.proximity import Placed, degrees_apart

# Far wider than a match: a row in local time, or placed at the town that suffered, is still seen.
_A_DAY = timedelta(days=1)
_COULD_BE_DEGREES = 5.0


def silent_events(catalog: Snapshot, matching: Matching) -> list[str]:
    periods = catalog.facts(CompletePeriod).values()
    if not periods:
        return []
    spoken_of = set(_with_deaths(catalog, matching))
    open_rows = _open_rows_by_day(catalog, matching)
    return [
        name
        for name, origin in catalog.origins.items()
        if name not in spoken_of
        and any(period.holds(origin.time.date()) for period in periods)
        and not any(_could_be(row, origin) for row in open_rows.get(origin.time.date(), ()))
    ]


def _with_deaths(catalog: Snapshot, matching: Matching) -> Iterator[str]:
    """Events of whose deaths some source says more than silence would."""
    for loss in catalog.facts(LossFact).values():
        says_more = loss.measure == "shaking_deaths" or (
            loss.measure == "total_deaths" and loss.value != 0
        )
        if says_more and not is_derived(loss):
            yield loss.event
    for report, event in matching.events.items():
        row = catalog.facts(Report)[report,]
        others = row.deaths_class, row.total_deaths, row.total_deaths_class
        if row.shaking_deaths is not None or any(others):
            yield event


def _open_rows_by_day(catalog: Snapshot, matching: Matching) -> dict[date, list[Placed]]:
    """Rows that no event has, under each day on which their earthquake could have been."""
    settled = matching.events.keys() | dict(catalog.facts(ReportLink).values())
    rows: list[tuple[Placed, date, date]] = [
        (row, row.time.date(), row.time.date())
        for row in catalog.facts(Report).values()
        if row.id not in settled
    ]
    rows += [(row, row.first_day, row.last_day) for row in catalog.facts(VagueReport).values()]
    by_day = defaultdict(list)
    for row, first, last in rows:
        for days in range(-1, (last - first).days + 2):
            by_day[first + days * _A_DAY].append(row)
    return by_day


def _could_be(row: Placed, origin: Origin) -> bool:
    distance = degrees_apart(row, origin)
    return distance is None or distance <= _COULD_BE_DEGREES
