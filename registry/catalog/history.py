"""Read the catalog's past: its revisions, one event's figures, and what lies between two states."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from psycopg.rows import dict_row

from registry.catalog.differences import Difference, differences, figures_of, place_of
from registry.catalog.draft import Counts, SourceFile
from registry.catalog.fact_tables import TABLES
from registry.catalog.snapshot import Snapshot, select_facts, unknown_event
from registry.db.bulk import fetch_rows
from registry.db.connection import Connection, one
from registry.db.schema import refuse_newer
from registry.domain.facts import (
    EVENT_FACTS,
    Change,
    EventFact,
    Exclusion,
    Fact,
    Hold,
    LossFact,
    Origin,
    OtherCauses,
)
from registry.domain.services import Address


@dataclass(frozen=True)
class Revision:
    revision: int
    action: str
    created_at: datetime
    created_by: str
    message: str
    reverts: int | None
    counts: Counts
    files: tuple[SourceFile, ...]
    addresses: tuple[Address, ...] = ()
    """The replies of services that a sync rests on."""


@dataclass(frozen=True)
class Figure:
    """One value that a figure has had in one source."""

    event_id: str
    figure: str
    place: str
    source: str
    value: object
    in_use: bool
    added_in: int
    retired_in: int | None
    created_by: str
    created_at: datetime
    message: str
    """Who brought this value in, when and why: those of the revision `added_in`."""
    cited_source: str | None
    url: str | None
    held: str | None
    """Why it is, or was, held."""


def revisions(connection: Connection) -> list[Revision]:
    """Newest first."""
    refuse_newer(connection)
    addresses = defaultdict(list)
    for revision, *address in connection.execute(
        "SELECT added_in, source, url, sha256, read_at FROM catalog.source_address "
        "ORDER BY added_in, position"
    ):
        addresses[revision].append(Address(*address))
    rows = connection.execute(
        """
        SELECT id, action, created_at, created_by, message, reverts, counts, ARRAY(
            SELECT ARRAY[name, sha256, format] FROM catalog.source_file
            WHERE added_in = id ORDER BY position
        )
        FROM catalog.revision ORDER BY id DESC
        """
    )
    return [
        Revision(*row, tuple(map(SourceFile._make, files)), tuple(addresses[row[0]]))  # type: ignore[call-arg]
        for *row, files in rows
    ]


def changes_between(before: Snapshot, after: Snapshot) -> list[Change]:
    changes = []
    for kind in TABLES:
        old, new = before.facts(kind), after.facts(kind)
        changes += [
            Change(old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)
        ]
    return changes


def diff(connection: Connection, first: int, second: int) -> list[Difference]:
    before, after = Snapshot.at(connection, first), Snapshot.at(connection, second)
    return differences(changes_between(before, after), before, after)


def event_history(connection: Connection, given: str) -> list[Figure]:
    """Every figure that the event has or had. It may since have been reverted.

    The figures of an event that was merged into this one are among them, under its own name.
    """
    refuse_newer(connection)
    name = one(
        connection,
        "SELECT event FROM catalog.origin WHERE %s = ANY (source_ids) "
        "ORDER BY retired_in DESC NULLS FIRST LIMIT 1",
        given,
    )
    if name is None:
        raise unknown_event(given)
    catalog = Snapshot.of_event(connection, name)
    names = [name, *catalog.event_ids]
    log = connection.cursor(row_factory=dict_row).execute(
        "SELECT id, created_by, created_at, message FROM catalog.revision"
    )
    authors = {row.pop("id"): row for row in log}
    spans: dict[tuple[str, str, str, str], list[dict[str, Any]]] = {}
    for fact, added, retired in _past_facts(connection, names):
        source = getattr(fact, "source", "curator")
        notes = {
            "cited_source": fact.cited_source if isinstance(fact, LossFact) else None,
            "url": fact.url if isinstance(fact, LossFact) else None,
            "held": fact.reason if isinstance(fact, Hold) else None,
        }
        for figure, value in figures_of(fact).items():
            past = spans.setdefault((str(fact.event), figure, place_of(fact), source), [])
            # A fact is replaced whole, but most of its figures run on unchanged.
            same = {"value": value, "retired_in": added, **notes}
            if not past or any(past[-1][name] != same[name] for name in same):
                past.append({"value": value, "added_in": added, **notes, **authors[added]})
            past[-1]["retired_in"] = retired
            past[-1]["in_use"] = retired is None and _in_use(fact, figure, catalog)
    order = {figure: at for at, figure in enumerate(dict.fromkeys(key[1] for key in spans))}
    figures = [Figure(*key, **span) for key, past in spans.items() for span in past]
    return sorted(
        figures, key=lambda figure: (figure.event_id != name, order[figure.figure], figure.added_in)
    )


def _past_facts(
    connection: Connection, events: list[str]
) -> Iterator[tuple[EventFact | Hold, int, int | None]]:
    kinds: list[type[EventFact | Hold]] = [*EVENT_FACTS, Hold]
    for kind in kinds:
        query = select_facts(kind, "event = ANY (%s) ORDER BY added_in", "added_in", "retired_in")
        for *fields, added, retired in fetch_rows(connection, query, [events]):
            yield kind(*fields), added, retired


def _in_use(fact: Fact, figure: str, catalog: Snapshot) -> bool:
    """Of a fact that holds now, in a snapshot of its event alone."""
    if isinstance(fact, Origin) and figure != "ids":
        knowing = (o for o in catalog.facts(Origin).values() if getattr(o, figure) is not None)
        return fact == min(knowing, key=lambda origin: catalog.ranks[origin.source])
    (event,) = catalog.events.values()
    chosen = *event.exposures.values(), *event.losses.values(), *event.ranges.values()
    return isinstance(fact, Origin | OtherCauses | Exclusion) or fact in chosen
