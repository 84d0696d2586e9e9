"""Several of NOAA's exports in one load. NOAA revises its figures, and an export has no date."""

from collections.abc import Iterable
from datetime import datetime

from registry.catalog.draft import Draft
from registry.display import counted
from registry.domain.facts import Report, filled_from
from registry.errors import Problem
from registry.formats.contents import Contents
from registry.ingest.noaa.rows import take_complete_period, take_reports


def take_exports(
    draft: Draft,
    parts: Iterable[tuple[str, Contents]],
    warnings: list[str],
    problems: list[Problem],
) -> list[str]:
    """The export that reaches the latest earthquake is the newest. Gives the ids of all rows."""
    exports = sorted((_reach(part), file, at, part) for at, (file, part) in enumerate(parts))
    given: dict[str, tuple[datetime, Report]] = {}
    for reach, file, _, part in exports:
        revised = []
        for id_ in take_reports(draft, part.reports):
            report = draft.facts(Report)[id_,]
            if id_ in given and filled_from(given[id_][1], report) != report:
                revised.append(given[id_][0])
            given[id_] = reach, report
        if reach in revised:
            cause = (
                "another file of this load has other figures for the same rows; "
                "load the older export first, and then the newer"
            )
            problems.append(Problem(file, cause))
        elif revised:
            warnings.append(
                f"{file}: taken as the newer export, since it reaches later earthquakes; "
                f"it revises {counted(len(revised), 'row')} of another file of this load"
            )
        take_complete_period(draft, part, warnings)
    return list(given)


def _reach(export: Contents) -> datetime:
    return max(report.time for report in export.reports)
