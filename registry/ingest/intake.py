"""Put what a file says of earthquakes into a draft."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress

from registry.catalog.draft import Draft
from registry.catalog.fact_tables import Key, key_of
from registry.catalog.snapshot import Event
from registry.display import listed
from registry.domain.facts import (
    EventFact,
    Exclusion,
    ExposureFact,
    LossFact,
    Origin,
    OtherCauses,
    filled_from,
    merged,
)
from registry.domain.records import EventRecord, Exposure
from registry.errors import Problem
from registry.formats.curator import SOURCE as CURATOR
from registry.ingest.additions import additions, alters, is_coarser
from registry.ingest.identity import identify
from registry.ingest.moves import curators_figures, find_move, move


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
        self._given: dict[tuple[type, Key], EventFact] = {}
        self.problems: list[Problem] = []

    def take(self, records: Sequence[EventRecord]) -> None:
        """Take the records of one file, against the catalog as the files before it left it."""
        catalog = self.draft.result()
        known = catalog.events
        earlier = defaultdict[tuple[str, str], list[ExposureFact]](list)
        for exposure in self.draft.facts(ExposureFact).values():
            earlier[exposure.event, exposure.source].append(exposure)
        events = identify(records, catalog, self.matches, self.problems)
        for event, record in zip(events, records, strict=True):
            self.draft.mention(event)
            self._take(event, record, known.get(event), earlier.get((event, record.source), []))
        unassigned = [
            record.event_id
            for event, record in zip(events, records, strict=True)
            if not (self.country or record.country or record.countries or event in known)
        ]
        if unassigned:
            remedy = "--country" if len(records) == 1 else "a row in a curator's table"
            self.warnings.append(
                f"{records[0].file}: no country is given for {listed(unassigned, 4)}; kept, but "
                f"out of calibration until {remedy} gives one"
            )

    def _take(
        self, event: str, record: EventRecord, known: Event | None, earlier: list[ExposureFact]
    ) -> None:
        if record.time is None:
            return self._refuse(record, "the event has no time; add its event.json, or --time")
        if known is None and not record.exposures and not record.may_lack_exposure:
            cause = "a new event needs an intensity column, such as mmi_7"
            return self._refuse(record, f"{record.event_id} is not in the catalog, and {cause}")
        stored = self.draft.facts(Origin).get((event, record.source))
        if stored and stored.issued and record.issued and record.issued < stored.issued:
            return self._warn(record, "passed over, since a later product of it is loaded")
        origin, record = self._origin(event, record, known)
        if known and record.source == CURATOR:
            origin, known = self._corrected(origin, record, known)
        if known and record.event_id not in known.origin.source_ids:
            self._warn(record, f"taken to be the catalog's {event}")
        if stored:
            origin = filled_from(origin, stored)._replace(
                source_ids=merged(stored, origin).source_ids
            )
            if record.source == CURATOR and self.draft.is_staged(origin) and alters(origin, stored):
                self._refuse(record, f"another file of this load describes {event} otherwise")
        exposures = [_compact(event, record.source, part) for part in self._exposures(record)]
        losses = [LossFact(event, record.source, *loss) for loss in record.losses]

        facts: list[EventFact] = [origin, *exposures, *losses]
        if record.source == CURATOR and known:
            facts = additions(origin, exposures, losses, known)
            self._warn_of_exposure(record, known, facts)
        elif record.source != CURATOR:
            # A product is whole: countries that it no longer lists go.
            for exposure in earlier:
                self.draft.drop(exposure)
        if record.other_causes:
            facts.append(OtherCauses(event, record.source, record.other_causes))
        if record.excluded:
            facts.append(Exclusion(event, record.excluded))
        for fact in facts:
            contested = record.source == CURATOR and not isinstance(fact, Origin)
            if contested and self._given.setdefault((type(fact), key_of(fact)), fact) != fact:
                self._refuse(record, f"another file of this load has other figures for {event}")
            self.draft.put(fact)
        return None

    def _origin(
        self, event: str, record: EventRecord, known: Event | None
    ) -> tuple[Origin, EventRecord]:
        """The record's origin, and the record with its countries settled."""
        latitude, longitude, time = record.latitude, record.longitude, record.time
        assert time is not None
        if known and latitude is None:
            record = record._replace(
                latitude=known.origin.latitude, longitude=known.origin.longitude
            )
        if known and is_coarser(time, known.origin.time):
            time = known.origin.time
        record = record.with_country(self.country)
        if record.row is None:  # a table's notes would run to thousands
            for note in record.notes:
                self._warn(record, note)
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

    def _warn(self, record: EventRecord, text: str) -> None:
        self.warnings.append(f"{record.file}: {record.event_id}: {text}")

    def _refuse(self, record: EventRecord, cause: str) -> None:
        self.problems.append(Problem(record.file, cause, record.row))


def _compact(event: str, source: str, exposure: Exposure) -> ExposureFact:
    people = exposure.people
    mmi, counts = tuple(compress(exposure.mmi, people)), tuple(filter(None, people))
    urban = None if exposure.urban is None else tuple(compress(exposure.urban, people))
    return ExposureFact(event, source, exposure.country, exposure.area, mmi, counts, urban)
