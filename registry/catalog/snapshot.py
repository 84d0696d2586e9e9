"""The catalog as of one revision, and which of its sources' figures are in use."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from psycopg import sql

from registry.catalog.fact_tables import TABLES, Key, key_of
from registry.catalog.reference import GdpSeries
from registry.db.bulk import column_list, fetch_rows
from registry.db.connection import Connection, one
from registry.db.schema import refuse_newer
from registry.domain.facts import (
    WHOLE_EVENT,
    Exclusion,
    ExposureFact,
    F,
    Fact,
    Hold,
    LossFact,
    Origin,
    merged,
)
from registry.domain.reference import Gdp
from registry.errors import NotFoundError

Place = tuple[str | None, str]
"""A country and an area; the empty area is the whole event."""


class Event(NamedTuple):
    """The figures in use. `origin` takes each from the best source that knows it."""

    origin: Origin
    exposures: dict[Place, ExposureFact]
    losses: dict[tuple[str | None, str, str], LossFact]
    excluded: str | None
    ranges: dict[tuple[str | None, str, str], LossFact]
    """Losses of which the best source gives only a range. They are not among `losses`."""
    is_held: bool = False
    """Whether it is `excluded` only because it is held as a likely duplicate."""

    @property
    def countries(self) -> set[str]:
        """Those that its figures count in, or else the epicentre's."""
        placed = {key[0] for key in (*self.exposures, *self.losses, *self.ranges)}
        return set(filter(None, placed or {self.origin.country}))


class Snapshot:
    """Tables are read when first needed, so use it inside the transaction that it came from."""

    def __init__(
        self, revision: int, ranks: Mapping[str, int], read: Callable[[Any], dict[Key, Any]]
    ) -> None:
        self.revision, self.ranks, self._read = revision, ranks, read
        self._tables: dict[type, dict[Key, Any]] = {}

    @classmethod
    def at(cls, connection: Connection, revision: int | None = None) -> "Snapshot":
        refuse_newer(connection)
        latest = latest_revision(connection)
        if revision is not None and not 1 <= revision <= latest:
            raise NotFoundError(f"there is no catalog revision {revision}; the latest is {latest}")
        number = revision or latest
        ranks: dict[str, int] = dict(connection.execute("SELECT name, rank FROM catalog.source"))
        return cls(number, ranks, lambda kind: _read_facts(connection, kind, number))

    @classmethod
    def of_event(cls, connection: Connection, event: str) -> "Snapshot":
        """The latest facts of one event, whose figures in use are then quick to work out."""
        whole = cls.at(connection)

        def read(kind: Any) -> dict[Key, Any]:
            query = select_facts(kind, f"{kind._fields[0]} = %s AND retired_in IS NULL")
            facts = map(kind._make, fetch_rows(connection, query, [event]))
            return {key_of(fact): fact for fact in facts}

        return cls(whole.revision, whole.ranks, read)

    def brought_up_to_date(self, connection: Connection) -> "Snapshot":
        """The latest revision, for a later transaction. No table is read twice."""
        latest = Snapshot.at(connection)
        if latest.revision != self.revision:
            return latest
        self._read = latest._read
        return self

    def facts(self, kind: type[F]) -> dict[Key, F]:
        if kind not in self._tables:
            self._tables[kind] = self._read(kind)
        return self._tables[kind]

    @cached_property
    def origins(self) -> dict[str, Origin]:
        """Each event's origin in use, under all of its ids."""
        found: dict[str, Origin] = {}
        for origin in self._best_first(self.facts(Origin).values()):
            better = found.get(origin.event)
            found[origin.event] = merged(better, origin) if better else origin
        return found

    @cached_property
    def events(self) -> dict[str, Event]:
        reasons = dict(self.facts(Exclusion).values())
        events = {
            name: Event(origin, {}, {}, reasons.get(name), {})
            for name, origin in self.origins.items()
        }
        for hold in self.facts(Hold).values():
            if (
                hold.figure == WHOLE_EVENT
                and hold.subject in events
                and hold.subject not in reasons
            ):
                event = events[hold.subject]
                events[hold.subject] = event._replace(excluded=hold.reason, is_held=True)
        # One source gives all of an event's exposure: they divide it by country differently.
        chosen: dict[tuple[str, bool], str] = {}
        for exposure in self._best_first(self.facts(ExposureFact).values()):
            level = exposure.event, bool(exposure.area)
            if chosen.setdefault(level, exposure.source) == exposure.source:
                event = events[exposure.event]
                event.exposures[exposure.country or event.origin.country, exposure.area] = exposure
        explicit_first = sorted(self.facts(LossFact).values(), key=lambda loss: not loss.country)
        for loss in self._best_first(explicit_first):
            event = events[loss.event]
            key = loss.country or event.origin.country, loss.area, loss.measure
            if key not in event.losses and key not in event.ranges:
                (event.ranges if loss.value is None else event.losses)[key] = loss
        return events

    @cached_property
    def event_ids(self) -> dict[str, str]:
        """The event that each id of any source names."""
        return {id_: name for name, origin in self.origins.items() for id_ in origin.source_ids}

    @cached_property
    def gdp(self) -> GdpSeries:
        return GdpSeries.of(self.facts(Gdp).values(), self.ranks)

    def event_named(self, given: str) -> str:
        if name := given if given in self.origins else self.event_ids.get(given):
            return name
        raise unknown_event(given)

    def _best_first(self, facts: Iterable[Any]) -> list[Any]:
        return sorted(facts, key=lambda fact: self.ranks[fact.source])


def unknown_event(given: str) -> NotFoundError:
    return NotFoundError(f"the catalog has no event with the id {given!r}; see `catalog list`")


def latest_revision(connection: Connection) -> int:
    return int(one(connection, "SELECT coalesce(max(id), 0) FROM catalog.revision"))


def select_facts(kind: type[Fact], condition: str, *extra: str) -> sql.Composed:
    columns = column_list((*kind._fields, *extra))
    table = sql.Identifier("catalog", TABLES[kind].name)
    return sql.SQL(f"SELECT {{}} FROM {{}} WHERE {condition}").format(columns, table)


def _read_facts(connection: Connection, kind: type[Fact], revision: int) -> dict[Key, Any]:
    query = select_facts(kind, "added_in <= %(at)s AND (retired_in IS NULL OR retired_in > %(at)s)")
    length = TABLES[kind].key_length
    facts = map(kind._make, fetch_rows(connection, query, {"at": revision}))
    return {fact[:length]: fact for fact in facts}
