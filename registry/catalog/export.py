"""The catalog's figures in use, as the curator's table."""

from pathlib import Path

from registry.catalog.snapshot import Event, Snapshot
from registry.domain.facts import ORIGIN_FIGURES, as_exposure, is_derived
from registry.domain.records import EventRecord, Loss
from registry.errors import InputError
from registry.formats import curator
from registry.formats.files import write_file
from registry.formats.table.sheets import Sheet
from registry.formats.table.writing import to_csv, to_xlsx


def as_record(event: Event) -> EventRecord:
    """NOAA's ranges are left out: loaded again, they would pass for a curator's."""
    origin = event.origin
    losses = event.losses | {
        key: loss for key, loss in event.ranges.items() if not is_derived(loss)
    }
    # In a single country, the whole event's loss is that country's.
    is_shared = len(event.countries | {origin.country}) > 1
    return EventRecord(
        event_id=origin.event,
        source=origin.source,
        file="the catalog",
        exposures=tuple(as_exposure(fact, place[0]) for place, fact in event.exposures.items()),
        losses=tuple(
            Loss(
                loss.country if is_shared else country,
                area,
                measure,
                *loss.amount,
                loss.cited_source,
                loss.url,
            )
            for (country, area, measure), loss in losses.items()
        ),
        excluded=None if event.is_held else event.excluded,
        **{name: getattr(origin, name) for name in ORIGIN_FIGURES},
    )


def as_sheet(catalog: Snapshot) -> Sheet:
    """Oldest first."""
    events = sorted(catalog.events.values(), key=lambda e: (e.origin.time, e.origin.event))
    return curator.to_sheet([as_record(event) for event in events])


def write_sheet(path: Path, sheet: Sheet) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: the name must end in .csv or .xlsx")
    write_file(path, to_csv(sheet.rows) if path.suffix.lower() == ".csv" else to_xlsx([sheet]))
