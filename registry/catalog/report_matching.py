"""NOAA's rows are all kept, and matched to events afresh whenever either side changes.

The matches depend only on what the catalog holds, so the order of loading cannot matter.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from registry.catalog.snapshot import Snapshot
from registry.domain.facts import WHOLE_EVENT, Hold, Report, ReportLink
from registry.domain.proximity import Timeline


@dataclass(frozen=True)
class Ambiguity:
    """A row that could belong to several events, or to one that other rows could too."""

    report: str
    time: datetime
    name: str | None
    deaths: float | None
    loss_usd: float | None
    candidates: tuple[str, ...]


@dataclass(frozen=True)
class Matching:
    events: dict[str, str]
    """The event of each matched report."""
    ambiguous: list[Ambiguity]

    def tally(self, reports: Sequence[str]) -> dict[str, int]:
        matched = len(self.events.keys() & reports)
        ambiguous = len({row.report for row in self.ambiguous}.intersection(reports))
        unmatched = len(reports) - matched - ambiguous
        return {"matched": matched, "ambiguous": ambiguous, "unmatched": unmatched}


def match_reports(catalog: Snapshot) -> Matching:
    """A curator's links first; then a report and an event that are each other's only candidate."""
    reports = catalog.facts(Report)
    if not reports:
        return Matching({}, [])
    links = dict(catalog.facts(ReportLink).values())
    events = {report: event for report, event in links.items() if event}
    linked = set(events.values())
    timeline = Timeline(o for name, o in catalog.origins.items() if name not in linked)
    near = {
        report: tuple(sorted(origin.event for origin in origins))
        for report in reports.values()
        if report.id not in links and (origins := timeline.near(report))
    }
    # A held duplicate does not take the row from the event that was there before it.
    holds = (hold for hold in catalog.facts(Hold).values() if hold.figure == WHOLE_EVENT)
    if later := {hold.subject for hold in holds if hold.content[0]["came_later"]}:
        for report, found in near.items():
            near[report] = tuple(event for event in found if event not in later) or found
    claims = Counter(event for found in near.values() for event in found)
    ambiguous = []
    for report, found in near.items():
        if len(found) == 1 and claims[found[0]] == 1:
            events[report.id] = found[0]
        else:
            losses = report.shaking_deaths, report.direct_loss
            ambiguous.append(Ambiguity(report.id, report.time, report.name, *losses, found))
    return Matching(events, sorted(ambiguous, key=lambda ambiguity: ambiguity.report))
