"""The result of a sync as text."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from registry.cli.output import printable
from registry.cli.views import catalog
from registry.display import counted, listed
from registry.domain.services import COMCAT, LEAST_MMI, SERVICES

if TYPE_CHECKING:
    from registry.ingest.sync.results import SourceResult, SyncResult

_NOTES_SHOWN = 5


def synced(result: "SyncResult") -> Iterator[str]:
    for source in result.sources:
        yield from map(printable, _source(source))
    yield from (printable(f"Note: {note}") for note in result.notes[:_NOTES_SHOWN])
    if len(result.notes) > _NOTES_SHOWN:
        more = counted(len(result.notes) - _NOTES_SHOWN, "more note")
        yield f"... and {more}. A run with --format json lists all of its notes."
    yield from catalog.outcome(result)


def _source(source: "SourceResult") -> Iterator[str]:
    service = SERVICES[source.source]
    title, found = service.title, counted(source.listed, service.noun)
    if source.since:
        title += f", {catalog.period(source.since, source.until)}"
    if source.failure:
        yield f"{title}: broke off{f' after {source.read:,} events' if source.read else ''}."
    elif service is COMCAT:
        read = f"{source.read:,} read in this run"
        yield f"{title}: {found} of intensity {LEAST_MMI} or more; {read}."
    else:
        yield f"{title}: {found}."
    if source.needing_rasters:
        yield (
            f"  Left for a run with --population: "
            f"{counted(source.needing_rasters, 'event')} with only a ShakeMap."
        )
    if source.without_product:
        events = counted(source.without_product, "event")
        yield f"  Left out: {events} with neither a PAGER product nor a ShakeMap."
    if source.to_retry:
        yield f"  To be tried again: {listed(source.to_retry, 5)}."
    yield from (f"  {line}" for line in catalog.skips(source.skipped))
