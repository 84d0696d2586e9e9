"""A sync: read each source with no lock held, then make one revision of all that changes."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime

from registry.catalog.sources import first_day, note_start, source_statuses
from registry.db.schema import refuse_newer
from registry.domain.services import COMCAT, FIRST_DAY, SERVICES, Service
from registry.errors import FileError, InputError, ServiceError
from registry.exposure.options import GridOptions
from registry.ingest.sync.committing import commit
from registry.ingest.sync.results import SyncError, SyncRequest, SyncResult
from registry.ingest.sync.source import Period, Run
from registry.ingest.sync.sources import SOURCES
from registry.inputs.services.http import Client


def sync(run: Run) -> SyncResult:
    _check_rasters(run.reader.grids)
    named, pace = run.request.sources or SERVICES, run.request.requests_per_minute
    services = [service for name, service in SERVICES.items() if name in named]
    run.warnings.extend(_unused_options(run.request, services))
    with ExitStack() as stack:
        clients = {service: stack.enter_context(Client(service, pace)) for service in services}
        periods = _start(run, services)
        sources = [SOURCES[each](run, clients[each], periods[each]) for each in services]
        for source in sources:
            source.result.read_at = datetime.now(UTC)
            try:
                source.read()
            except (ServiceError, FileError) as error:
                source.result.failure = str(error)
            source.result.requests = source.client.requests
    result = commit(run, sources)
    if any(source.failure for source in result.sources):
        raise SyncError(result)
    return result


def _unused_options(request: SyncRequest, services: list[Service]) -> Iterator[str]:
    if request.matches and COMCAT not in services:
        yield "--match is not used, since ComCat is not read"
    if not any(service.has_period for service in services):
        for flag, day in (("--since", request.since), ("--until", request.until)):
            if day:
                yield f"{flag} is not used, since these sources are always read whole"


def _start(run: Run, services: list[Service]) -> dict[Service, Period]:
    """Settle each source's period. A lack of rights shows now, and not after hours."""
    request, periods = run.request, {}
    opened = run.database.reading() if request.dry_run else run.database.writing("catalog")
    with opened as connection:
        refuse_newer(connection)
        statuses = source_statuses(connection)
        for service in services:
            since = request.since or first_day(connection, service.name) or FIRST_DAY
            if request.until and request.until < since and service.has_period:
                raise InputError(f"--until {request.until} is before the first day, {since}")
            periods[service] = Period(since, request.until)
            if not request.dry_run:
                # A look at one period says nothing of where later runs should start.
                is_one_off = request.since and request.until
                note_start(connection, service.name, None if is_one_off else since)
    if reverted := max(statuses[service.name].reverted or 0 for service in services):
        run.warnings.append(
            f"revision {reverted}, a sync, has been reverted; what the services still say is "
            "read and brought in again. `catalog exclude` keeps an event out of fits for good"
        )
    return periods


def _check_rasters(grids: GridOptions) -> None:
    """Else every ShakeMap would be downloaded, only to fail for the same reason."""
    needed = {"--population": grids.population, "--population-year": grids.population_year}
    if not (any(needed.values()) or grids.country_grid):
        return
    if missing := [option for option, value in needed.items() if not value]:
        raise InputError(f"to read ShakeMaps, sync also needs {' and '.join(missing)}")
    from registry.exposure.raster import open_raster

    for path in filter(None, grids.rasters):
        with open_raster(path):
            pass
