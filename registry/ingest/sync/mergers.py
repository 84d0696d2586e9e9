"""Join two of the catalog's events, part an id from one, or withdraw what a sync brought."""

from collections.abc import Collection, Iterable
from datetime import datetime

from registry.catalog.draft import Draft
from registry.catalog.fact_tables import key_of
from registry.db.connection import Connection
from registry.domain.facts import (
    EVENT_FACTS,
    EventFact,
    Exclusion,
    ExposureFact,
    LossFact,
    Origin,
    ReportLink,
    is_derived,
    merged,
)
from registry.formats.curator import SOURCE as CURATOR


class SyncedProducts:
    """Tells the products that a sync brought from those loaded by hand, which share their source.

    It goes by the revision in which a product first appears, which no revert or merger changes.
    """

    def __init__(self, connection: Connection) -> None:
        rows = connection.execute(
            """
            SELECT source, issued, time FROM catalog.origin WHERE issued IS NOT NULL
            GROUP BY source, issued, time
            HAVING min(added_in) IN (SELECT id FROM catalog.revision WHERE action = 'sync')
            """
        )
        self._products: set[tuple[str, datetime | None, datetime]] = set(rows)

    def __contains__(self, origin: Origin) -> bool:
        return (origin.source, origin.issued, origin.time) in self._products


def origins_of(draft: Draft, event: str) -> list[Origin]:
    return list(draft.facts_of(event, Origin).values())


def ids_of(draft: Draft, event: str) -> set[str]:
    return {event, *(id_ for origin in origins_of(draft, event) for id_ in origin.source_ids)}


def add_ids(draft: Draft, origin: Origin, ids: Iterable[str]) -> None:
    """In an order that does not depend on when each was learnt."""
    others = sorted({*origin.source_ids, *ids} - {origin.event})
    draft.put(origin._replace(source_ids=(origin.event, *others)))


def remove_ids(draft: Draft, event: str, ids: Collection[str]) -> None:
    for origin in origins_of(draft, event):
        kept = tuple(id_ for id_ in origin.source_ids if id_ not in ids)
        draft.put(origin._replace(source_ids=kept or (event,)))


def has_curators_work(draft: Draft, event: str) -> bool:
    by_source = [*_figures(draft, event), *origins_of(draft, event)]
    return (
        any(fact.source == CURATOR for fact in by_source)
        or bool(draft.facts_of(event, Exclusion))
        or bool(_links(draft, event))
    )


def contradiction(draft: Draft, one: str, other: str) -> str | None:
    """What a curator has said of both events, and differently, so that one would be lost."""
    if _links(draft, one) and _links(draft, other):
        return "a linked NOAA row"
    ours, theirs = (
        {fact._replace(event="") for fact in _figures(draft, event) if fact.source == CURATOR}
        for event in (one, other)
    )
    figures = {(type(fact), key_of(fact)): fact for fact in ours}
    for fact in theirs - ours:
        if (type(fact), key_of(fact)) in figures:
            return f"a curator's {fact.measure if isinstance(fact, LossFact) else 'exposure'}"
    return None


def merge(draft: Draft, gone: str, into: str) -> None:
    """Move every fact of `gone`. Where a source has spoken of both, its word on `into` stays."""
    exposed = {fact.source for fact in draft.facts_of(into, ExposureFact).values()} - {CURATOR}
    facts: list[EventFact] = [f for k in EVENT_FACTS for f in draft.facts_of(gone, k).values()]
    for fact in facts:
        draft.drop(fact)
        moved = fact._replace(event=into)
        standing = draft.facts(type(fact)).get(key_of(moved))
        if isinstance(moved, Origin):
            add_ids(
                draft, merged(standing, moved) if isinstance(standing, Origin) else moved, [gone]
            )
        elif isinstance(moved, ExposureFact) and moved.source in exposed:
            continue  # a source's exposure is a whole, and is not mixed with another
        elif standing is None and not is_derived(moved):
            draft.put(moved)
    for link in _links(draft, gone):
        draft.put(link._replace(event=into))


def drop_exposure(draft: Draft, origin: Origin) -> None:
    for fact in list(draft.facts_of(origin.event, ExposureFact).values()):
        if fact.source == origin.source:
            draft.drop(fact)


def withdraw(draft: Draft, event: str, origins: Collection[Origin]) -> bool:
    """Take out those origins' products, and tell whether the event stays.

    The origins themselves stay where anybody else has said something of the event, which may
    rest on their time, position or ids.
    """
    for origin in origins:
        drop_exposure(draft, origin)
    stays = has_curators_work(draft, event) or len(origins_of(draft, event)) > len(origins)
    if not stays:
        for origin in origins:
            draft.drop(origin)
        for loss in list(draft.facts_of(event, LossFact).values()):
            draft.drop(loss)
    return stays


def _figures(draft: Draft, event: str) -> list[ExposureFact | LossFact]:
    return [
        *draft.facts_of(event, ExposureFact).values(),
        *draft.facts_of(event, LossFact).values(),
    ]


def _links(draft: Draft, event: str) -> list[ReportLink]:
    return [link for link in draft.facts(ReportLink).values() if link.event == event]
