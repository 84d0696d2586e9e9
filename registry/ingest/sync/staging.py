"""Put what was read from ComCat into a draft: find each event, then take it as a load would."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from registry.catalog.draft import Draft
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import Origin
from registry.domain.records import EventRecord
from registry.errors import FileError, Problem
from registry.formats.curator import SOURCE as CURATOR
from registry.ingest.identity import NEW, identify
from registry.ingest.intake import Intake
from registry.ingest.sync import mergers
from registry.ingest.sync.ledger import Entry, Ledger, State
from registry.inputs.services.epicentres import country_among_shaken

_A_DAY = timedelta(days=1)


class Stager:
    """ComCat's word on which ids are one earthquake is followed, unless it undoes a curator's."""

    def __init__(
        self,
        draft: Draft,
        ledger: Ledger,
        synced: mergers.SyncedProducts,
        matches: Mapping[str, str],
        warnings: list[str],
    ) -> None:
        self.draft, self.synced, self.matches, self.warnings = draft, synced, matches, warnings
        live = (entry for entry in ledger.values() if entry.state is not State.DELETED)
        by_age = sorted(live, key=lambda entry: entry.read_at)
        self._owners = {id_: entry.id for entry in by_age for id_ in entry.ids}
        self._merged: dict[str, str] = {}
        self.notes: list[str] = []
        """What a load would warn of. A first run has hundreds."""
        self.unsettled: set[str] = set()

    def stage(self, entries: Sequence[Entry]) -> None:
        placed: dict[str, EventRecord] = {}
        unknown = []
        for entry in entries:
            if self._owners.get(entry.id, entry.id) != entry.id:
                continue  # a later reading has it under another id
            event = self._known_as(entry)
            if entry.id in self.unsettled:
                continue
            if entry.record is None or entry.state is not State.EXPOSED:
                if event:
                    self._withdraw(event, entry)
            elif event:
                placed[event] = entry.record
            else:
                unknown.append(entry.record)
        self._take(placed | self._by_time_and_place(unknown))

    def _known_as(self, entry: Entry) -> str | None:
        """The one event that has the entry's ids, after any merger or parting."""
        ids = [id_ for id_ in entry.ids if self._owners.get(id_, entry.id) == entry.id]
        named = filter(None, map(self.draft.base.event_ids.get, ids))
        found = dict.fromkeys(self._merged.get(event, event) for event in named)
        events = [event for event in found if mergers.origins_of(self.draft, event)]
        ours = [event for event in events if self._owner_of(event) in (None, entry.id)]
        parted = [event for event in events if event not in ours and entry.record]
        if cause := self._obstacle(entry, ours, parted, ids):
            self._leave(entry.id, cause)
            return None
        for event in parted:
            mergers.remove_ids(self.draft, event, ids)
            self.warnings.append(f"{entry.id}: ComCat has it as another earthquake than {event}")
        for event in ours[1:]:
            mergers.merge(self.draft, event, into=ours[0])
            self._merged[event] = ours[0]
            self.warnings.append(
                f"{event}: ComCat has merged it with {ours[0]}, as has the catalog"
            )
        return ours[0] if ours else None

    def _owner_of(self, event: str) -> str | None:
        """Where ComCat has parted an event's ids, the event goes with the one that names it."""
        ids = (event, *self.draft.base.origins[event].source_ids)
        return next((self._owners[id_] for id_ in ids if id_ in self._owners), None)

    def _obstacle(
        self, entry: Entry, ours: list[str], parted: list[str], ids: list[str]
    ) -> str | None:
        for event in parted:
            curators = self.draft.facts(Origin).get((event, CURATOR))
            if curators and not set(ids).isdisjoint(curators.source_ids):
                return f"a curator has it as {event}, but ComCat has two earthquakes"
        for at, event in enumerate(ours):
            origins = mergers.origins_of(self.draft, event)
            is_ours = any(origin in self.synced for origin in origins) or entry.id in self.matches
            if not is_ours and all(abs(origin.time - entry.time) > _A_DAY for origin in origins):
                return (
                    f"the catalog's {event} has its id, but is on another day; "
                    f"give --match {entry.id}={event} if they are one"
                )
            for other in ours[:at]:
                if both := mergers.contradiction(self.draft, other, event):
                    return (
                        f"ComCat has merged {other} and {event}, but each has {both} of its own; "
                        "withdraw one of the two"
                    )
        return None

    def _by_time_and_place(self, records: list[EventRecord]) -> dict[str, EventRecord]:
        """Two of ComCat's events are two earthquakes, however close, so only others can match."""
        catalog = self.draft.result()
        free = {
            event
            for event, origin in catalog.origins.items()
            if self._owners.keys().isdisjoint(origin.source_ids)
        }

        def read(kind: Any) -> dict[Any, Any]:
            return {key: fact for key, fact in catalog.facts(kind).items() if key[0] in free}

        problems: list[Problem] = []
        named = [replace(record, file=record.event_id, other_ids=()) for record in records]
        others = Snapshot(catalog.revision, catalog.ranks, read)
        events = identify(named, others, self.matches, problems)
        for problem in problems:
            self._leave(problem.file, problem.cause)
        found = {
            event: record
            for event, record in zip(events, records, strict=True)
            if record.event_id not in self.unsettled
        }
        self.notes += [
            f"{record.event_id}: taken to be the catalog's {event}"
            for event, record in found.items()
            if event != record.event_id
        ]
        return found

    def _withdraw(self, event: str, entry: Entry) -> None:
        origins = mergers.origins_of(self.draft, event)
        synced = [origin for origin in origins if origin in self.synced]
        if entry.record and synced:
            mergers.add_ids(self.draft, synced[0], entry.ids)
            synced = [o for o in mergers.origins_of(self.draft, event) if o in self.synced]
            if entry.state is State.NEEDS_RASTERS and synced[0].source == entry.record.source:
                return  # the last map that was read serves until the new one can be
        if not synced:
            return
        what = "withdrawn its product" if entry.record else "deleted it, or calls it no earthquake"
        if mergers.withdraw(self.draft, event, synced):
            fate = "ComCat's exposure goes, but what others have said of the event stays"
        else:
            fate = "it leaves the catalog"
        self.warnings.append(f"{event}: ComCat has {what}; {fate}")

    def _take(self, placed: Mapping[str, EventRecord]) -> None:
        ids = {event: mergers.ids_of(self.draft, event) for event in placed}
        records = [self._make_way(event, record) for event, record in placed.items()]
        matches = {
            event: event if mergers.origins_of(self.draft, event) else NEW for event in placed
        }
        intake = Intake(self.draft, matches, None, self.notes, replace=False)
        if records:
            intake.take(records)
        if intake.problems:
            raise FileError(intake.problems)
        for event, record in placed.items():
            origin = self.draft.facts(Origin)[event, record.source]
            mergers.add_ids(self.draft, origin, {*ids[event], record.event_id, *record.other_ids})

    def _make_way(self, event: str, record: EventRecord) -> EventRecord:
        """Clear what an earlier sync brought: the preferred product may now be an older one."""
        origins = mergers.origins_of(self.draft, event)
        others = [origin for origin in origins if origin not in self.synced]
        for origin in origins:
            if origin in self.synced:
                mergers.drop_exposure(self.draft, origin)
                self.draft.drop(origin)
                if (event, record.source) not in self.draft.facts(Origin):
                    self.draft.put(origin._replace(source=record.source, issued=None))
        # As in a load, people in the United States count in the part that the position gives.
        record = record.with_country(None)
        country = record.country
        if country is None and not any(origin.country for origin in others):
            country = country_among_shaken(record)
        # A chosen event is kept even if the population raster has nobody on its map.
        return replace(
            record,
            event_id=event,
            other_ids=(),
            country=country,
            file="ComCat",
            may_lack_exposure=True,
        )

    def _leave(self, id_: str, cause: str) -> None:
        self.unsettled.add(id_)
        self.warnings.append(f"{id_} is left for a later run: {cause}")
