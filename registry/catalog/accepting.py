"""A curator's word that held figures are right, and that findings are no faults."""

from collections.abc import Callable, Collection
from dataclasses import replace

from registry.catalog import slots
from registry.catalog.checks import PROVISIONAL, Finding, FindingFilter, acceptance_of
from registry.catalog.draft import Draft
from registry.catalog.duplicates import likely_duplicates
from registry.catalog.edits import Edit, commit
from registry.catalog.holding import settle
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.display import listed
from registry.domain.countries import find_country
from registry.domain.facts import WHOLE_EVENT, YOUNG_DAYS, Hold, Report
from registry.errors import InputError, NotFoundError


def accept(
    connection: Connection,
    given: Collection[str],
    *,
    checks: Collection[str],
    figure: str | None,
    find: Callable[[Snapshot], list[Finding]],
    message: str,
    warnings: list[str],
) -> Edit:
    """Release the chosen holds, and quiet the chosen findings; with `figure`, only the holds."""
    if not given and not checks:
        raise InputError("name what to accept: an event, a NOAA row, a country, or --check")
    draft = Draft(Snapshot.at(connection))
    subjects = {subject_named(draft.base, name) for name in given}
    chosen = FindingFilter(checks=checks, subjects=subjects)
    holds = [hold for hold in draft.facts(Hold).values() if _is_chosen(hold, chosen, figure)]
    if figure and not holds:
        raise NotFoundError(f"no such {figure} is held; see `catalog held`")
    for hold in holds:
        draft.drop(hold)
        if hold.figure != WHOLE_EVENT:
            slots.fill(draft, hold.slot, hold.content)
    settle(draft, trusted={hold.slot for hold in holds})
    if not figure:
        _quiet(draft, holds, chosen, find, warnings)
    return commit(connection, draft, "accept", message, warnings)


def subject_named(catalog: Snapshot, given: str) -> str:
    """An event by any of its ids, a NOAA row, or a country."""
    if given in catalog.origins or (given,) in catalog.facts(Report):
        return given
    if name := catalog.event_ids.get(given) or (not given.isdigit() and find_country(given)):
        return name
    raise NotFoundError(f"there is no event, NOAA row or country {given!r}; see `catalog held`")


def _is_chosen(hold: Hold, chosen: FindingFilter, figure: str | None) -> bool:
    is_named = hold.subject in chosen.subjects or hold.event in chosen.subjects
    return (
        (is_named or not chosen.subjects)
        and (hold.doubt in chosen.checks or not chosen.checks)
        and figure in (None, hold.figure)
    )


def _quiet(
    draft: Draft,
    released: list[Hold],
    chosen: FindingFilter,
    find: Callable[[Snapshot], list[Finding]],
    warnings: list[str],
) -> None:
    """Accept the findings as the release leaves them, or a released figure would be one again."""
    catalog = draft.result()
    events = {hold.event for hold in released if hold.event}
    twins = {hold.subject for hold in released if hold.figure == WHOLE_EVENT}
    # A pair is listed under its earlier event, which need not be the one that was held.
    pairs = {
        (pair.first.event, pair.detail(pair.first.event))
        for pair in (likely_duplicates(catalog) if twins else ())
        if pair.second.event in twins
    }
    if chosen.subjects:
        chosen = replace(chosen, subjects={*chosen.subjects, *events})
    young = []
    for finding in find(catalog):
        if not chosen.keeps(finding, catalog) and (finding.event_id, finding.detail) not in pairs:
            continue
        if finding.check == PROVISIONAL:
            young.append(finding.event_id)
        elif not finding.held:
            draft.put(acceptance_of(finding, catalog))
    if young:
        warnings.append(
            f"the toll of {listed(dict.fromkeys(young), 4)} stays provisional until a sync or load "
            f"gives it {YOUNG_DAYS} days after the earthquake"
        )
