"""The catalog's figures in use, as records for the curator's table and for estimates."""

from registry.catalog.facts import ORIGIN_FIGURES, ExposureFact
from registry.catalog.snapshot import Event, Snapshot
from registry.formats.records import EventRecord, Exposure, Loss


def as_exposure(fact: ExposureFact, country: str | None) -> Exposure:
    return Exposure(country, fact.mmi, fact.people, fact.urban, fact.area)


def as_record(event: Event) -> EventRecord:
    origin = event.origin
    return EventRecord(
        origin.event,
        origin.source,
        "the catalog",
        exposures=tuple(as_exposure(fact, place[0]) for place, fact in event.exposures.items()),
        losses=tuple(Loss(*key, loss.value) for key, loss in event.losses.items()),
        excluded=event.excluded,
        **{name: getattr(origin, name) for name in ORIGIN_FIGURES},
    )


def records(catalog: Snapshot) -> list[EventRecord]:
    """Oldest first."""
    events = sorted(catalog.events.values(), key=lambda e: (e.origin.time, e.origin.event))
    return [as_record(event) for event in events]
