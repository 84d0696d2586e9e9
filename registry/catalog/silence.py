"""The events of which NOAA would have reported deaths if there had been many, and does not."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from registry.catalog.draft import Draft
from registry.catalog.report_matching import Matching
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import (
    WHOLE_EVENT,
    CompletePeriod,
    Hold,
    LossFact,
    Origin,
    Report,
    ReportLink,
    VagueReport,
    VanishedToll,
    is_derived,
)
from registry.domain.noaa import SILENCE
from registry.domain.proximity import Placed, Timeline, degrees_apart

# Far wider than a match: a row in local time, or placed at the town that suffered, is still seen.
_A_DAY = timedelta(days=1)
_COULD_BE_DEGREES = 5.0
_INJURED_WITH_DEATHS = 2_000
"""A row with so many injured and no deaths has lost its toll."""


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


def mark_vanished_tolls(draft: Draft) -> bool:
    """Mark what had a death toll before the draft and has none after; tell if any is new."""
    after = draft.result()
    told = _with_tolls(after)
    for mark in list(draft.facts(VanishedToll).values()):
        if mark.subject in told:
            draft.drop(mark)
    holds = [hold for hold in draft.facts(Hold).values() if hold.figure == "shaking_deaths"]
    held = {name for hold in holds for name in (hold.subject, hold.event)}
    gone = _with_tolls(draft.base) - told - held
    vanished = [name for name in gone if name in after.origins or (name,) in after.facts(Report)]
    for name in sorted(vanished):
        draft.put(VanishedToll(name))
    return bool(vanished)


def _with_tolls(catalog: Snapshot) -> set[str]:
    """The events and the rows."""
    losses = catalog.facts(LossFact).values()
    events = {loss.event for loss in losses if _tells_of_deaths(loss) and loss.source != SILENCE}
    return events | {row.id for row in catalog.facts(Report).values() if row.tells_of_deaths}


def _tells_of_deaths(loss: LossFact) -> bool:
    return loss.measure == "shaking_deaths" or (loss.measure == "total_deaths" and loss.value != 0)


def _with_deaths(catalog: Snapshot, matching: Matching) -> Iterator[str]:
    """Events of whose deaths some source says, or has said, more than silence would."""
    for loss in catalog.facts(LossFact).values():
        if _tells_of_deaths(loss) and not is_derived(loss):
            yield loss.event
    unknown = {mark.subject for mark in catalog.facts(VanishedToll).values()}
    holds = catalog.facts(Hold).values()
    unknown |= {hold.subject for hold in holds if hold.figure in ("shaking_deaths", WHOLE_EVENT)}
    yield from unknown

    def is_deadly(report: str) -> bool:
        row = catalog.facts(Report)[report,]
        is_grave = (row.injuries or 0) >= _INJURED_WITH_DEATHS
        return row.tells_of_deaths or is_grave or report in unknown

    yield from (event for report, event in matching.events.items() if is_deadly(report))
    links = catalog.facts(ReportLink).values()
    if set_aside := [link.report for link in links if not link.event and is_deadly(link.report)]:
        timeline = Timeline(catalog.origins.values())
        for report in set_aside:
            yield from (origin.event for origin in timeline.near(catalog.facts(Report)[report,]))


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
