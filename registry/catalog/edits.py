"""Revisions that are not loads: revert, exclude, include, and link a NOAA row."""

from dataclasses import dataclass
from datetime import timedelta

from registry.catalog.differences import Difference, differences
from registry.catalog.draft import Draft, open_revision, write_changes
from registry.catalog.fact_tables import TABLES, key_of
from registry.catalog.history import changes_between
from registry.catalog.holding import HeldFigure, announce, settle
from registry.catalog.noaa_losses import derive_losses
from registry.catalog.screening import screen
from registry.catalog.slots import stated_slots
from registry.catalog.snapshot import Snapshot, select_facts
from registry.db.bulk import fetch_rows
from registry.db.connection import Connection
from registry.display import counted, listed
from registry.domain.facts import (
    Change,
    CompletePeriod,
    EventFact,
    Exclusion,
    Fact,
    Hold,
    Origin,
    Report,
    ReportLink,
    Sighting,
    VagueReport,
    is_derived,
    is_derived_range,
)
from registry.domain.proximity import degrees_apart
from registry.errors import InputError, NotFoundError, RefusedError

_FAR_IN_TIME = timedelta(days=1)
_FAR_DEGREES = 5.0


@dataclass(frozen=True)
class Edit:
    revision: int | None
    """None if there was nothing to change."""
    differences: tuple[Difference, ...]
    held: tuple[HeldFigure, ...] = ()
    """What it holds anew."""


def exclude(connection: Connection, event: str, reason: str, warnings: list[str]) -> Edit:
    if not reason.strip():
        raise InputError("an exclusion needs a reason; give it with -m")
    draft = Draft(Snapshot.at(connection))
    draft.put(Exclusion(draft.base.event_named(event), reason.strip()))
    screen(draft, trusted=())
    return commit(connection, draft, "exclude", reason, warnings)


def include(connection: Connection, event: str, message: str, warnings: list[str]) -> Edit:
    draft = Draft(Snapshot.at(connection))
    name = draft.base.event_named(event)
    if draft.base.events[name].is_held:
        warnings.append(f"{name} is not excluded but held; `catalog accept {name}` releases it")
    draft.drop(Exclusion(name, ""))
    return commit(connection, draft, "include", message, warnings)


def link(
    connection: Connection, report: str, event: str | None, message: str, warnings: list[str]
) -> Edit:
    """Say which event a NOAA row belongs to, or with None that it belongs to none."""
    draft = Draft(Snapshot.at(connection))
    if (report,) not in draft.facts(Report):
        raise NotFoundError(f"there is no NOAA row {report!r}; `catalog check` lists the open ones")
    name = event and draft.base.event_named(event)
    for other in draft.facts(ReportLink).values():
        if name and other.event == name and other.report != report:
            raise RefusedError(f"{other.report} is linked to {name}; link that row elsewhere first")
    if name and (apart := _far_apart(draft.facts(Report)[report,], draft.base.origins[name])):
        warnings.append(f"{report} and {name} are {apart} apart, and may be two earthquakes")
    draft.put(ReportLink(report, name))
    settle(draft)
    return commit(connection, draft, "link", message, warnings)


def _far_apart(row: Report, origin: Origin) -> str:
    gap, distance = abs(row.time - origin.time), degrees_apart(row, origin)
    far = []
    if gap > _FAR_IN_TIME:
        far.append(counted(gap.days, "day"))
    if distance and distance > _FAR_DEGREES:
        far.append(f"{distance:.0f}°")
    return " and ".join(far)


def revert(connection: Connection, revision: int, message: str, warnings: list[str]) -> Edit:
    """Undo one revision with a new one, unless what came later rests on it."""
    then, now = Snapshot.at(connection, revision), Snapshot.at(connection)
    if revision == 1:
        raise RefusedError("revision 1 holds the reference figures that everything else needs")
    before = Snapshot.at(connection, revision - 1)
    changes = [change for change in changes_between(before, then) if not is_derived(change.fact)]
    if all(now.facts(type(c.fact)).get(key_of(c.fact)) == c.old for c in changes):
        raise RefusedError(f"revision {revision} has already been undone")
    since = [
        change
        for change in changes_between(then, now)
        if not is_derived_range(change.fact) and not isinstance(change.fact, Sighting)
    ]
    if blockers := _built_upon(changes, since, before, now):
        later = listed(sorted(_revisions_touching(connection, blockers, revision), reverse=True))
        subjects = listed(dict.fromkeys(str(fact[0]) for fact in blockers), most=4)
        raise RefusedError(
            f"revision {revision} cannot be reverted, because later work on {subjects} builds on "
            f"it; first revert revision {later}"
        )
    draft = Draft(now)
    draft.apply(Change(old=change.new, new=change.old) for change in changes)
    # What comes back was in use or held before, and is so again.
    holds = {change.fact.slot for change in changes if isinstance(change.fact, Hold)}
    screen(draft, trusted=stated_slots(draft) | holds)
    derive_losses(draft)
    message = message or f"Revert revision {revision}"
    return commit(connection, draft, "revert", message, warnings, reverts=revision)


def _built_upon(
    undone: list[Change], since: list[Change], before: Snapshot, now: Snapshot
) -> list[Fact]:
    """Later changes to the same facts, or to events and rows that the revision brought in."""
    keys = {(type(change.fact), key_of(change.fact)) for change in undone}
    added = [change.fact for change in undone if change.old is None]
    brought = {fact.event for fact in added if isinstance(fact, Origin)} - before.origins.keys()
    brought |= {fact.id for fact in added if isinstance(fact, Report)}
    # An event that has gone since cannot be given back its figures.
    gone = (before.origins.keys() - now.origins.keys()) & _events_of(undone)
    restored = {change.old.event for change in undone if isinstance(change.old, Origin)}
    subjects = brought | (gone - restored)
    # Without rows that a later export counted on, their events would pass for harmless.
    days = {fact.time.date() for fact in added if isinstance(fact, Report)}
    days |= {fact.first_day for fact in added if isinstance(fact, VagueReport)}
    return [
        change.fact
        for change in since
        if (type(change.fact), key_of(change.fact)) in keys
        or (isinstance(change.fact, EventFact | ReportLink) and change.fact.event in subjects)
        or (isinstance(change.fact, ReportLink) and change.fact.report in subjects)
        or (isinstance(change.new, CompletePeriod) and any(map(change.new.holds, days)))
    ]


def _events_of(changes: list[Change]) -> set[str | None]:
    return {c.fact.event for c in changes if isinstance(c.fact, EventFact | ReportLink)}


def _revisions_touching(connection: Connection, facts: list[Fact], after: int) -> set[int]:
    keys = {(type(fact), key_of(fact)) for fact in facts}
    found = set()
    for kind in {kind for kind, _ in keys}:
        query = select_facts(kind, "greatest(added_in, retired_in) > %s", "added_in", "retired_in")
        for row in fetch_rows(connection, query, [after]):
            if (kind, tuple(row[: TABLES[kind].key_length])) in keys:
                found |= {number for number in row[-2:] if number and number > after}
    reverts = connection.execute("SELECT id, reverts FROM catalog.revision ORDER BY id DESC")
    for reverting, reverted in reverts:
        if reverting in found and reverted in found:
            found -= {reverting, reverted}
    return found


def commit(
    connection: Connection,
    draft: Draft,
    action: str,
    message: str,
    warnings: list[str],
    reverts: int | None = None,
) -> Edit:
    if not (changes := draft.changes()):
        return Edit(None, ())
    described = differences(changes, draft.base, draft.result())
    revision = open_revision(connection, action, message, draft.counts(changes), reverts=reverts)
    write_changes(connection, revision, changes)
    return Edit(revision, tuple(described), announce(draft, warnings))
