"""Put NOAA's rows into a draft. They have no ids, so each is known by its time and place."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import count

from registry.catalog.draft import Draft
from registry.domain.facts import CompletePeriod, Report, filled_from
from registry.domain.noaa import NOAA
from registry.domain.proximity import Timeline
from registry.formats.contents import Contents

_A_DAY = timedelta(days=1)
_ROWS_WITH_A_DEATH = 20
"""About half of NOAA's rows are of deadly earthquakes, so this many have at least one."""


def take_reports(
    draft: Draft, rows: Sequence[Report], known: Mapping[int, str] | None = None
) -> list[str]:
    """Put the rows in the draft, each as a revision of its earlier form if it has one.

    `known` gives that form for the rows at some positions.
    """
    stored = draft.facts(Report)
    earlier = {at: stored[name,] for at, name in (known or {}).items()}
    others = sorted(set(stored.values()) - set(earlier.values()), key=lambda report: report.id)
    earlier = _earlier_forms(rows, others, earlier)
    ids = []
    for at, row in enumerate(rows):
        if at in earlier:
            report = filled_from(row._replace(id=earlier[at].id), earlier[at])
        else:
            stem = f"{NOAA}-{row.time.year:04}{row.time:%m%d%H%M%S}"
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            report = row._replace(id=next(name for name in names if (name,) not in stored))
        draft.put(report)
        ids.append(report.id)
    return ids


def take_complete_period(draft: Draft, listing: Contents, warnings: list[str]) -> None:
    """Record that the rows just taken are all that NOAA has of their period, if they are."""
    period, rows = listing.complete, listing.reports
    if period is None:
        return
    if len(rows) >= _ROWS_WITH_A_DEATH and not any(row.tells_of_deaths for row in rows):
        warnings.append(
            f"none of NOAA's {len(rows):,} rows has any deaths, so the list seems to have lost "
            "them; its silence counts for nothing"
        )
        return
    known = draft.facts(CompletePeriod).values()
    if not any(other.holds(period.first_day) and other.holds(period.last_day) for other in known):
        draft.put(period)
    for row in listing.vague_reports:
        draft.put(row)


def _earlier_forms(
    rows: Sequence[Report], stored: list[Report], known: Mapping[int, Report]
) -> dict[int, Report]:
    """Pair equal rows first, then those of equal time and place, then lone neighbours."""
    earlier = dict(known)
    for likeness in (_all_but_id, _time_and_place):
        waiting = defaultdict(list)
        for report in stored:
            waiting[likeness(report)].append(report)
        for at, row in enumerate(rows):
            if at not in earlier and waiting.get(likeness(row)):
                earlier[at] = waiting[likeness(row)].pop(0)
        stored = [report for reports in waiting.values() for report in reports]
    timeline = Timeline(stored)
    earlier |= _lone({at: timeline.near(row) for at, row in enumerate(rows) if at not in earlier})
    # NOAA corrects times by minutes, or from local time, and leaves the rest of the row as it was.
    alike = defaultdict(list)
    for report in set(stored) - set(earlier.values()):
        alike[_description(report)].append(report)
    retimed = {
        at: [r for r in alike.get(_description(row), ()) if abs(r.time - row.time) <= _A_DAY]
        for at, row in enumerate(rows)
        if at not in earlier and row.name
    }
    return earlier | _lone(retimed)


def _lone(candidates: Mapping[int, list[Report]]) -> dict[int, Report]:
    """The rows and reports that are each other's only candidate."""
    claims = Counter(report.id for found in candidates.values() for report in found)
    return {at: f[0] for at, f in candidates.items() if len(f) == 1 and claims[f[0].id] == 1}


def _all_but_id(row: Report) -> tuple[object, ...]:
    return row._replace(id="")


def _time_and_place(row: Report) -> tuple[object, ...]:
    return row.time, row.latitude, row.longitude


def _description(row: Report) -> tuple[object, ...]:
    return row.latitude, row.longitude, row.magnitude, row.name
