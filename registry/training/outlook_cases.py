"""The earthquakes that an outlook is fitted and scored on: all of them, harmless ones too."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from registry.catalog.snapshot import Snapshot
from registry.catalog.tolls import Quake, tolls_of
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.facts import as_exposure
from registry.domain.outlook import Case
from registry.domain.records import EventRecord, Exposure
from registry.shaking.aftershocks import main_shocks

_OLDER_SOURCES = ("expocat-csv", "expocat-workbook")
_OLDER_UNTIL = 2007
_OLDER_MAPS = "its exposure is EXPO-CAT's, from an older generation of ShakeMap"
_NO_EXPOSURE = "it has no exposure in any country"
_NOT_ASKED = "outside --since and --until"


@dataclass(frozen=True)
class Gathered:
    cases: list[Case]
    left_out: dict[str, int]
    """Earthquakes, by reason."""


@dataclass(frozen=True, kw_only=True)
class Samples:
    bases: dict[str, Gathered]
    """For each basis that has a source of earthquakes."""
    catalog_revision: int
    files: list[dict[str, str]]
    since: date | None
    until: date | None


def from_catalog(catalog: Snapshot, since: date | None, until: date | None) -> Gathered:
    """For the ShakeMap basis.

    EXPO-CAT's maps put far more people in strong shaking than today's do. A fit on them would
    expect too few deaths from a map of today, so they are left out.
    """
    records, unusable = [], {}
    for name, event in catalog.events.items():
        origin = event.origin
        whole = {code: fact for (code, area), fact in event.exposures.items() if code and not area}
        sources = {fact.source for fact in whole.values()}
        if not whole:
            unusable[name] = _NO_EXPOSURE
        elif sources.intersection(_OLDER_SOURCES) and origin.time.year <= _OLDER_UNTIL:
            unusable[name] = _OLDER_MAPS
        records.append(
            EventRecord(
                event_id=name,
                source=origin.source,
                file="the catalog",
                time=origin.time,
                latitude=origin.latitude,
                longitude=origin.longitude,
                magnitude=origin.magnitude,
                country=origin.country,
                exposures=tuple(as_exposure(fact, code) for code, fact in whole.items()),
            )
        )
    return from_records(catalog, records, since, until, unusable)


def from_records(
    catalog: Snapshot,
    records: Sequence[EventRecord],
    since: date | None,
    until: date | None,
    unusable: dict[str, str] | None = None,
) -> Gathered:
    """Give the records their tolls. An `unusable` one can still be a main shock."""
    quakes = [
        Quake(record.event_id, record.time, record.latitude, record.longitude, record.magnitude)
        for record in records
        if record.time
    ]
    tolls, mains = tolls_of(catalog, quakes), main_shocks(quakes)
    cases, left_out = [], Counter[str]()
    for record, quake, toll, main in zip(records, quakes, tolls, mains, strict=True):
        if not (since or date.min) <= quake.time.date() <= (until or date.max):
            left_out[_NOT_ASKED] += 1
        elif unusable and quake.id in unusable:
            left_out[unusable[quake.id]] += 1
        elif isinstance(toll, str):
            left_out[toll] += 1
        else:
            cases.append(
                Case(
                    event_id=quake.id,
                    time=quake.time,
                    magnitude=quake.magnitude,
                    country=record.country,
                    exposures=tuple(
                        _shaken(p) for p in record.exposures if p.country and p.exposed
                    ),
                    aftershock=main is not None,
                    low=toll[0],
                    high=toll[1],
                )
            )
    cases.sort(key=lambda case: (case.time, case.event_id))
    return Gathered(cases, dict(left_out.most_common()))


def _shaken(part: Exposure) -> Exposure:
    """Only what counts is kept, since every case is stored with the version."""
    steps = zip(part.mmi, part.people, strict=True)
    counted = {float(step): float(n) for step, n in steps if step >= LOWEST_INTENSITY and n}
    return Exposure(part.country, tuple(counted), tuple(counted.values()))
