"""Put what files say of earthquakes into a draft."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

from registry.catalog.draft import Draft
from registry.catalog.duplicates import far_from_country
from registry.catalog.snapshot import Event
from registry.display import listed
from registry.domain.facts import (
    EventFact,
    Exclusion,
    ExposureFact,
    LossFact,
    Origin,
    OtherCauses,
    as_exposure,
    filled_from,
    merged,
)
from registry.domain.proximity import is_coarser
from registry.domain.records import EventRecord, Exposure
from registry.errors import Problem
from registry.formats.curator import SOURCE as CURATOR
from registry.ingest.corrections import additions, completed, curators_figures, find_move, move
from registry.ingest.identity import identify_all
from registry.ingest.merging import merge
from registry.inputs.products import PRODUCT_SOURCES, preferred


class Intake:
    """Faults and warnings gather here over all files of a load."""

    def __init__(
        self,
        draft: Draft,
        matches: Mapping[str, str],
        country: str | None,
        warnings: list[str],
        *,
        replace: bool,
    ) -> None:
        self.draft, self.matches, self.country, self.warnings = draft, matches, country, warnings
        self.replace = replace
        self.problems: list[Problem] = []

    def take(self, *tables: Sequence[EventRecord]) -> None:
        """Take the records of each file. The order of the files makes no difference."""
        tables = tuple(sorted(filter(None, tables), key=_turn))
        named = identify_all(tables, self.draft, self.matches, self.problems)
        # Records whose event is in doubt would only add faults that follow from that.
        doubted = {(problem.file, problem.row) for problem in self.problems}
        by_source: dict[str, dict[str, list[EventRecord]]] = defaultdict(lambda: defaultdict(list))
        for events, records in zip(named, tables, strict=True):
            for event, record in zip(events, records, strict=True):
                self.draft.mention(event)
                if record.time is None and record.source != CURATOR:
                    self._refuse(record, "the event has no time; add its event.json, or --time")
                elif (record.file, record.row) not in doubted:
                    by_source[record.source][event].append(record)
        new = {event for events in named for event in events} - self.draft.result().origins.keys()
        # A curator's rows correct and add to what the others say, so they come last.
        for source in sorted(by_source, key=lambda source: source == CURATOR):
            self._take_source(by_source[source])
        unplaced = set() if self.problems else new - _events_with_a_country(self.draft)
        for events, records in zip(named, tables, strict=True):
            self._warn_of_unassigned(events, records, unplaced)

    def _take_source(self, records_of: Mapping[str, Sequence[EventRecord]]) -> None:
        known = self.draft.result().events
        earlier = defaultdict[tuple[str, str], list[ExposureFact]](list)
        for exposure in self.draft.facts(ExposureFact).values():
            earlier[exposure.event, exposure.source].append(exposure)
        for event, records in records_of.items():
            ids = known[event].origin.source_ids if event in known else (event,)
            for record in records:
                if record.event_id not in ids:
                    self._warn(record, f"taken to be the catalog's {event}")
            record = records[0]
            if len(records) > 1:
                record = merge(event, records, self.warnings, self.problems)
            self._take(event, record, known.get(event), earlier.get((event, record.source), []))

    def _take(
        self, event: str, record: EventRecord, known: Event | None, earlier: list[ExposureFact]
    ) -> None:
        if known is None and record.time is None:
            cause = "is not in the catalog; a new event needs a time, country and exposure"
            return self._refuse(record, f"{record.event_id} {cause}")
        if known and record.source == CURATOR:
            record = completed(record, known)
        if known is None and not record.exposures and not record.may_lack_exposure:
            cause = "a new event needs an intensity column, such as mmi_7"
            return self._refuse(record, f"{record.event_id} is not in the catalog, and {cause}")
        stored = self.draft.facts(Origin).get((event, record.source))
        origin, record = self._origin(event, record, known)
        if stored and record.source in PRODUCT_SOURCES:
            origin, record = self._against_loaded(origin, record, stored, earlier)
        if record.row is None:  # a table's notes would run to thousands
            for note in record.notes:
                self._warn(record, note)
        if known and record.source == CURATOR:
            origin, known = self._corrected(origin, record, known)
        if stored:
            origin = filled_from(origin, stored)._replace(
                source_ids=merged(stored, origin).source_ids
            )
        exposures = [_compact(event, record.source, part) for part in self._exposures(record)]
        losses = [LossFact(event, record.source, *loss) for loss in record.losses]

        given: list[EventFact] = [*exposures, *losses]
        facts = [origin, *given]
        if record.source == CURATOR and known:
            facts = additions(origin, exposures, losses, known)
            self._warn_of_exposure(record, known, facts)
            for repeated in given:
                self.draft.repeat(repeated)
        elif earlier:
            # A product is whole: countries that it no longer lists go.
            for exposure in earlier:
                self.draft.drop(exposure)
            facts = [origin, *(_with_urban(part, earlier) for part in exposures), *losses]
        if record.other_causes:
            facts.append(OtherCauses(event, record.source, record.other_causes))
        if record.excluded:
            facts.append(Exclusion(event, record.excluded))
        for fact in facts:
            self.draft.put(fact)
        if record.source == CURATOR:
            self._warn_of_unused_tolls(event, record)
        if record.source == CURATOR or (self.country and record.row is None):
            self._warn_if_astray(record, origin, known)
        return None

    def _against_loaded(
        self, origin: Origin, record: EventRecord, stored: Origin, earlier: list[ExposureFact]
    ) -> tuple[Origin, EventRecord]:
        """What is left of a product beside the one of its source that the catalog has."""
        exposures = tuple(as_exposure(part, part.country) for part in earlier)
        loaded = EventRecord(
            event_id="", source=stored.source, file="", issued=stored.issued, exposures=exposures
        )
        best = preferred([record, loaded])[0]
        kept = replace(record, exposures=best.exposures, notes=best.notes)
        if best.file != record.file:
            is_older = record.issued and stored.issued and record.issued < stored.issued
            if best.exposures == exposures:
                rival = "a later product of it" if is_older else "a finer form of it, by country,"
                self._warn(record, f"passed over, since {rival} is loaded")
            return (stored if is_older else merged(stored, origin)), kept
        if best.exposures != record.exposures:
            self._warn(record, "the split of the same people by country stays as it is loaded")
        elif len(loaded.countries) > 1 and not record.countries:
            split = listed(sorted(loaded.countries))
            self._warn(record, f"this product has only totals, and replaces the split into {split}")
        return origin, kept

    def _origin(
        self, event: str, record: EventRecord, known: Event | None
    ) -> tuple[Origin, EventRecord]:
        """The record's origin, and the record with its countries settled."""
        latitude, longitude, time = record.latitude, record.longitude, record.time
        assert time is not None
        if known and latitude is None:
            record = replace(
                record, latitude=known.origin.latitude, longitude=known.origin.longitude
            )
        if known and is_coarser(time, known.origin.time):
            time = known.origin.time
        record = record.with_country(self.country)
        country = record.country
        if country is None and not (known and known.origin.country):
            shaken = {part.country for part in record.exposures if part.country and part.exposed}
            named = (shaken or record.countries) | (known.countries if known else set())
            country = next(iter(named)) if len(named) == 1 else None
        origin = Origin(
            event=event,
            source=record.source,
            source_ids=tuple(dict.fromkeys((record.event_id, *record.other_ids))),
            time=time,
            latitude=latitude,
            longitude=longitude,
            depth=record.depth,
            magnitude=record.magnitude,
            name=record.name,
            country=country,
            local_hour=record.local_hour,
            issued=record.issued,
        )
        return origin, record

    def _corrected(self, origin: Origin, record: EventRecord, known: Event) -> tuple[Origin, Event]:
        """Move or withdraw what a curator's rows stand in for; and the event as that leaves it."""
        if moved := find_move(record, known):
            old, to = moved
            if record.country == old:
                self._refuse(
                    record, f"this moves the event to {to}, but epicentre_country is {old}"
                )
            self._warn(record, f"moved from {old} to {to}")
            move(self.draft, origin.event, old, to)
            if known.origin.country == old:
                origin = origin._replace(country=record.country or to)
        if self.replace:
            for fact in curators_figures(self.draft, origin.event):
                self.draft.drop(fact)
            if len(record.countries) == 1 and not record.country:
                origin = origin._replace(country=min(record.countries))
        if moved or self.replace:
            known = self.draft.event(origin.event)
        return origin, known

    def _exposures(self, record: EventRecord) -> Sequence[Exposure]:
        """Beside named countries, 'no country' means at sea or off the country grid."""
        if not any(part.country for part in record.exposures):
            return record.exposures
        if stray := sum(part.exposed for part in record.exposures if part.country is None):
            self._warn(
                record, f"{stray:,.0f} people at intensity 5 or more are in no country; left out"
            )
        return [part for part in record.exposures if part.country]

    def _warn_of_exposure(self, record: EventRecord, known: Event, facts: list[EventFact]) -> None:
        given = {(f.country, f.area): f for f in facts if isinstance(f, ExposureFact)}
        for place in given.keys() & known.exposures.keys():
            before = (step for step in known.exposures[place].mmi if step >= 5 and step % 1 == 0)
            if gone := [f"{step:g}" for step in before if step not in given[place].mmi]:
                self._warn(
                    record, f"a row is the whole exposure, so now nobody is at {listed(gone)}"
                )
        whole = {code for code, area in given if not area}
        others = {
            c: e for (c, area), e in known.exposures.items() if c and not area and c not in whole
        }
        if whole and others:
            stays = next(iter(others.values())).source == CURATOR
            fate = "stays as well; --replace withdraws it" if stays else "is no longer in use"
            self._warn(record, f"its earlier exposure in {listed(sorted(others))} {fate}")

    def _warn_if_astray(self, record: EventRecord, origin: Origin, known: Event | None) -> None:
        """Of a position or a country that somebody has typed."""
        if known:
            origin = filled_from(origin, known.origin)
            if _place(origin) == _place(known.origin):
                return
        if reason := far_from_country(origin):
            self._warn(record, reason)

    def _warn_of_unused_tolls(self, event: str, record: EventRecord) -> None:
        """A whole event's loss stands under the epicentre's country, whose own comes first."""
        for loss in (loss for loss in record.losses if loss.country is None):
            now = self.draft.event(event)
            home = now.origin.country
            in_use = (now.losses | now.ranges).get((home, loss.area, loss.measure))
            if in_use and in_use.country and len(now.countries) > 1:
                self._warn(
                    record,
                    f"{loss.measure} of the whole event is not in use, since {home}, the "
                    "epicentre's country, has its own; give each country's, or withdraw that "
                    f"of {home} with --replace",
                )

    def _warn_of_unassigned(
        self, events: Sequence[str], records: Sequence[EventRecord], unplaced: set[str]
    ) -> None:
        unassigned = [
            record.event_id
            for event, record in zip(events, records, strict=True)
            if event in unplaced
        ]
        if unassigned:
            remedy = "--country" if len(records) == 1 else "a row in a curator's table"
            self.warnings.append(
                f"{records[0].file}: no country is given for {listed(unassigned, 4)}; kept, but "
                f"out of calibration until {remedy} gives one"
            )

    def _warn(self, record: EventRecord, text: str) -> None:
        self.warnings.append(f"{record.file}: {record.event_id}: {text}")

    def _refuse(self, record: EventRecord, cause: str) -> None:
        self.problems.append(Problem(record.file, cause, record.row))


def _place(origin: Origin) -> tuple[object, ...]:
    return origin.latitude, origin.longitude, origin.country


def _events_with_a_country(draft: Draft) -> set[str]:
    facts: list[Origin | ExposureFact | LossFact] = [*draft.facts(Origin).values()]
    facts += [*draft.facts(ExposureFact).values(), *draft.facts(LossFact).values()]
    return {fact.event for fact in facts if fact.country}


def _turn(records: Sequence[EventRecord]) -> tuple[bool, str, str]:
    """An order that follows from what the files hold. The first to have an event names it."""
    return records[0].source == CURATOR, records[0].source, repr(records[0])


def _with_urban(exposure: ExposureFact, earlier: Sequence[ExposureFact]) -> ExposureFact:
    """A map that is loaded again with no urban grid does not forget who is urban."""
    same = (old for old in earlier if exposure == old._replace(urban=None))
    return next(same, exposure)


def _compact(event: str, source: str, exposure: Exposure) -> ExposureFact:
    people = exposure.people
    mmi, counts = tuple(compress(exposure.mmi, people)), tuple(filter(None, people))
    urban = None if exposure.urban is None else tuple(compress(exposure.urban, people))
    return ExposureFact(event, source, exposure.country, exposure.area, mmi, counts, urban)
