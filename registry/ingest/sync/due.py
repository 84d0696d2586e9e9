"""Which of ComCat's events are new or revised, and so have to be read."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from registry.errors import ServiceError
from registry.ingest.sync.ledger import Entry, Ledger, State
from registry.ingest.sync.source import Period
from registry.inputs.services.comcat_events import Summary

_RECHECK = timedelta(days=30)
"""For an event that has fallen out of the search, which no longer tells of its revisions."""
_MOST_MISSING = 100


class Due(NamedTuple):
    events: list[Summary | Entry]
    """As the search lists each; or, where it does not, as it was last read."""
    needing_rasters: int
    """Events with only a ShakeMap, which are not even asked for."""


def find_due(
    listed: Sequence[Summary],
    ledger: Ledger,
    period: Period,
    reverted: Collection[str],
    *,
    has_rasters: bool,
) -> Due:
    held = {id_ for entry in ledger.values() for id_ in entry.ids}
    due: list[Summary | Entry] = []
    needing_rasters = 0
    for event in listed:
        if entry := ledger.get(event.id):
            if event.id in reverted or _is_behind(entry, event, has_rasters):
                due.append(event)
        elif not held.isdisjoint(event.ids):
            due.append(event)
        elif event.is_chosen and event.has_only_shakemap and not has_rasters:
            needing_rasters += 1
        elif event.is_chosen:
            due.append(event)
    return Due([*due, *_missing(listed, ledger, period, reverted)], needing_rasters)


def _is_behind(entry: Entry, event: Summary, has_rasters: bool) -> bool:
    return (
        entry.updated != event.updated
        or entry.read_again
        or not set(event.ids) <= set(entry.ids)
        or (entry.state is State.NEEDS_RASTERS and has_rasters)
        or (event.is_chosen and not entry.in_search)
    )


def _missing(
    listed: Sequence[Summary], ledger: Ledger, period: Period, reverted: Collection[str]
) -> list[Entry]:
    """Absence proves nothing: each is asked for by its id, and only then taken to be deleted."""
    ids = {id_ for event in listed for id_ in event.ids}
    expected = [entry for entry in ledger.values() if period.holds(entry.time)]
    absent = [entry for entry in expected if entry.id not in ids]
    vanished = sum(entry.in_search for entry in absent)
    if vanished > max(_MOST_MISSING, len(expected) / 2):
        raise ServiceError(f"its search lacks {vanished:,} of the events that it listed before")
    long_ago = datetime.now(UTC) - _RECHECK
    due = {
        entry.id
        for entry in absent
        if entry.in_search
        or entry.id in reverted
        or (entry.state is not State.DELETED and entry.read_at < long_ago)
    }
    # What is known to be amiss is mended even if it lies outside this run's period.
    due |= {entry.id for entry in ledger.values() if entry.read_again} - ids
    return [entry for entry in ledger.values() if entry.id in due]
