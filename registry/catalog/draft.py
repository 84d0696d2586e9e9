"""Changes to the catalog, gathered in memory and then written as one revision."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from psycopg import sql
from psycopg.types.json import Jsonb

from registry.catalog.fact_tables import TABLES, Key, counted_as, key_of
from registry.catalog.snapshot import Event, Snapshot
from registry.db.bulk import copy_rows
from registry.db.connection import Connection, one
from registry.domain.facts import Change, F, Fact, Origin
from registry.domain.services import Address
from registry.formats.detect import Reading

Counts = dict[str, dict[str, int]]
"""For events, NOAA rows, GDP and so on: how many are added, changed, removed and unchanged."""


class SourceFile(NamedTuple):
    name: str
    sha256: str
    format: str


def source_files(readings: Iterable[Reading]) -> tuple[SourceFile, ...]:
    return tuple(
        SourceFile(file.name, file.sha256, ", ".join(dict.fromkeys(p.format for p in read.parts)))
        for read in readings
        for file in read.files
    )


class Draft:
    def __init__(self, base: Snapshot) -> None:
        self.base = base
        self._tables: dict[type, dict[Key, Any]] = {}
        self._by_event: dict[type, dict[Any, dict[Key, Any]]] = {}
        self._touched: dict[type[Fact], dict[Key, None]] = defaultdict(dict)
        self._mentioned_events: set[str] = set()

    def facts(self, kind: type[F]) -> dict[Key, F]:
        """The facts as they would be. Change them only through `put` and `drop`."""
        if kind not in self._tables:
            self._tables[kind] = dict(self.base.facts(kind))
        return self._tables[kind]

    def facts_of(self, event: str, kind: type[F]) -> dict[Key, F]:
        """One event's share of `facts`. The index is built on first use: most loads need none."""
        if kind not in self._by_event:
            self._by_event[kind] = defaultdict(dict)
            for key, fact in self.facts(kind).items():
                self._by_event[kind][key[0]][key] = fact
        return self._by_event[kind][event]

    def put(self, fact: Fact) -> None:
        kind, key = type(fact), key_of(fact)
        self.facts(kind)[key] = fact
        if kind in self._by_event:
            self._by_event[kind][key[0]][key] = fact
        self._touched[kind][key] = None

    def drop(self, fact: Fact) -> None:
        kind, key = type(fact), key_of(fact)
        self.facts(kind).pop(key, None)
        if kind in self._by_event:
            self._by_event[kind][key[0]].pop(key, None)
        self._touched[kind][key] = None

    def mention(self, event: str) -> None:
        """Count the event, even if nothing of it is put."""
        self._mentioned_events.add(event)

    def repeat(self, fact: Fact) -> None:
        """Note that a source gives the fact, which adds nothing to what is in use."""
        self._touched[type(fact)][key_of(fact)] = None

    def stated(self, kind: type[Fact]) -> Iterable[Key]:
        """The keys of the facts that were put, dropped or repeated."""
        return self._touched[kind].keys()

    def apply(self, changes: Iterable[Change]) -> None:
        for change in changes:
            if change.new is None:
                self.drop(change.fact)
            else:
                self.put(change.new)

    def result(self) -> Snapshot:
        """The catalog as it would be. It is stale after the next change."""
        return Snapshot(self.base.revision + 1, self.base.ranks, self.facts)

    def event(self, name: str) -> Event:
        """One event as it would be."""
        alone = Snapshot(self.base.revision + 1, self.base.ranks, partial(self.facts_of, name))
        return alone.events[name]

    def changes(self) -> list[Change]:
        found = []
        for kind in (kind for kind in TABLES if self._touched[kind]):
            old, new = self.base.facts(kind), self.facts(kind)
            states = ((old.get(key), new.get(key)) for key in self._touched[kind])
            found += [Change(before, after) for before, after in states if before != after]
        return found

    def counts(self, changes: Iterable[Change]) -> Counts:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        events = set()
        for change in changes:
            subject = counted_as(change)
            if subject == "events":
                events.add(change.fact[0])
            else:
                counts[subject][status(change.old is not None, change.new is not None)] += 1
        for kind, keys in self._touched.items():
            if keys and (subject := TABLES[kind].counted_as) != "events":
                counts[subject]["unchanged"] = len(keys) - counts[subject].total()
        if events or self._mentioned_events:
            old, new = ({key[0] for key in state.facts(Origin)} for state in (self.base, self))
            counts["events"].update(status(event in old, event in new) for event in events)
            counts["events"]["unchanged"] = len(self._mentioned_events - events)
        names = ("added", "changed", "removed", "unchanged")
        return {subject: {name: tally[name] for name in names} for subject, tally in counts.items()}


def status(before: bool, after: bool) -> str:
    return "changed" if before and after else "added" if after else "removed"


def open_revision(
    connection: Connection,
    action: str,
    message: str,
    counts: Counts,
    files: Sequence[SourceFile] = (),
    reverts: int | None = None,
) -> int:
    """The database numbers and signs the revision, and seals it on commit."""
    revision: int = one(
        connection,
        "INSERT INTO catalog.revision (action, message, counts, reverts) "
        "VALUES (%s, %s, %s, %s) RETURNING id",
        action,
        message,
        Jsonb(counts),
        reverts,
    )
    rows = [(revision, position, *file) for position, file in enumerate(files, start=1)]
    copy_rows(
        connection, "catalog.source_file", ("added_in", "position", *SourceFile._fields), rows
    )
    return revision


def write_addresses(connection: Connection, revision: int, addresses: Iterable[Address]) -> None:
    rows = [(revision, position, *address) for position, address in enumerate(addresses, start=1)]
    copy_rows(
        connection, "catalog.source_address", ("added_in", "position", *Address._fields), rows
    )


def write_changes(connection: Connection, revision: int, changes: Iterable[Change]) -> None:
    retired, added = defaultdict(list), defaultdict(list)
    for old, new in changes:
        if old is not None:
            retired[type(old)].append(old)
        if new is not None:
            added[type(new)].append(new)
    if origins := added.get(Origin):
        connection.execute(
            "INSERT INTO catalog.event SELECT unnest(%b::text[]), %s ON CONFLICT DO NOTHING",
            [sorted({origin[0] for origin in origins}), revision],
        )
    for kind, facts in retired.items():
        _retire(connection, revision, kind, facts)
    for kind, facts in added.items():
        rows = ((*fact, revision) for fact in facts)
        copy_rows(connection, f"catalog.{TABLES[kind].name}", (*kind._fields, "added_in"), rows)


def _retire(connection: Connection, revision: int, kind: type[Fact], facts: list[Fact]) -> None:
    table = TABLES[kind]
    names = [sql.Identifier(name) for name in kind._fields[: table.key_length]]
    # Keys are compared as text, with '' for null, so that the join can be hashed.
    statement = sql.SQL(
        "UPDATE {} SET retired_in = %s "
        "WHERE retired_in IS NULL AND ({}) IN (SELECT * FROM unnest({}))"
    ).format(
        sql.Identifier("catalog", table.name),
        sql.SQL(", ").join(sql.SQL("coalesce({}::text, '')").format(name) for name in names),
        sql.SQL(", ").join(sql.SQL("%b::text[]") for _ in names),
    )
    keys = [
        ["" if fact[at] is None else str(fact[at]) for fact in facts] for at in range(len(names))
    ]
    connection.execute(statement, [revision, *keys])
