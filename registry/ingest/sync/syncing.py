"""A sync: read each source with no lock held, then make one revision of all that changes."""

from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

from registry.catalog import sources
from registry.db.connection import Database
from registry.db.schema import refuse_newer
from registry.domain.services import COMCAT, FIRST_DAY, NOAA, SERVICES, WORLD_BANK
from registry.errors import FileError, InputError, ServiceError
from registry.exposure.options import GridOptions
from registry.ingest.sync.committing import Harvest, commit
from registry.ingest.sync.due import Period, find_due
from registry.ingest.sync.fetching import Fetcher
from registry.ingest.sync.ledger import State, read_ledger, reverted_entries, save
from registry.ingest.sync.results import SourceResult, SyncError, SyncRequest, SyncResult
from registry.inputs.reader import InputReader
from registry.inputs.services import noaa, world_bank
from registry.inputs.services.comcat import ComCat
from registry.inputs.services.http import Client
from registry.progress import Progress

__all__ = ["SyncError", "SyncRequest", "sync"]


def sync(
    database: Database,
    reader: InputReader,
    request: SyncRequest,
    warnings: list[str],
    progress: Progress | None,
) -> SyncResult:
    _check_rasters(reader.grids)
    names = [name for name in SERVICES if name in request.sources or not request.sources]
    run = _Run(database, reader, request, warnings, progress, Harvest())
    with ExitStack() as stack:
        pace = request.requests_per_minute
        clients = {name: stack.enter_context(Client(SERVICES[name], pace)) for name in names}
        periods = run.start(names)
        for name, client in clients.items():
            run.read(name, client, periods[name])
    result = commit(database, run.harvest, request, warnings)
    if any(source.failure for source in result.sources):
        raise SyncError(result)
    return result


@dataclass
class _Run:
    database: Database
    reader: InputReader
    request: SyncRequest
    warnings: list[str]
    progress: Progress | None
    harvest: Harvest

    def start(self, names: list[str]) -> dict[str, Period]:
        """Settle each source's period. A lack of rights shows now, and not after hours."""
        request, periods = self.request, {}
        opened = self.database.reading() if request.dry_run else self.database.writing("catalog")
        with opened as connection:
            refuse_newer(connection)
            statuses = sources.source_statuses(connection)
            for name in names:
                since = request.since or sources.first_day(connection, name) or FIRST_DAY
                if request.until and request.until < since and name != WORLD_BANK.name:
                    raise InputError(f"--until {request.until} is before the first day, {since}")
                periods[name] = Period(since, request.until)
                if not request.dry_run:
                    # A look at one period says nothing of where later runs should start.
                    is_one_off = request.since and request.until
                    sources.note_start(connection, name, None if is_one_off else since)
        if reverted := max(statuses[name].reverted or 0 for name in names):
            self.warnings.append(
                f"revision {reverted}, a sync, has been reverted; what the services still say is "
                "read and brought in again. `catalog exclude` keeps an event out of fits for good"
            )
        return periods

    def read(self, name: str, client: Client, period: Period) -> None:
        result = SourceResult(source=name, url=client.url, read_at=datetime.now(UTC))
        self.harvest.sources[name] = result
        try:
            if name == COMCAT.name:
                self._read_comcat(ComCat(client), period, result)
            elif name == NOAA.name:
                self._read_noaa(client, period, result)
            else:
                self._read_world_bank(client, result)
        except (ServiceError, FileError) as error:
            result.failure = str(error)
        result.requests = client.requests

    def _read_comcat(self, comcat: ComCat, period: Period, result: SourceResult) -> None:
        result.since, result.until = period
        with self.database.reading() as connection:
            ledger = read_ledger(connection)
            reverted = reverted_entries(connection, ledger)
            failed_before = set(sources.source_statuses(connection)[COMCAT.name].to_retry)
        self.harvest.ledger = ledger
        search = comcat.search(period.since, period.until, self.warnings)
        self.harvest.search = search.addresses
        result.listed = sum(event.is_chosen for event in search.events)
        has_rasters = bool(self.reader.grids.population)
        due = find_due(search.events, ledger, period, reverted, has_rasters=has_rasters)
        with self.database.connect() as connection:
            keep = (lambda entry: None) if self.request.dry_run else partial(save, connection)
            fetcher = Fetcher(comcat, self.reader, ledger, reverted, keep, self.warnings)
            try:
                fetcher.fetch(due.events, failed_before, self.progress)
            finally:
                states = [entry.state for entry in ledger.values() if period.holds(entry.time)]
                result.read, result.to_retry = fetcher.read, fetcher.failed
                result.needing_rasters = due.needing_rasters + states.count(State.NEEDS_RASTERS)
                result.without_product = states.count(State.NO_PRODUCT)

    def _read_noaa(self, client: Client, period: Period, result: SourceResult) -> None:
        """The service is asked by whole years."""
        since, until = period
        result.since = since.replace(month=1, day=1)
        result.until = until and until.replace(month=12, day=31)
        years = range(since.year, (until or result.read_at).year + 1)
        rows = self.harvest.noaa = noaa.read_rows(client, years, self.warnings, self.progress)
        result.listed, result.skipped = len(rows.ids), dict(rows.contents.skipped)

    def _read_world_bank(self, client: Client, result: SourceResult) -> None:
        gdp = self.harvest.gdp = world_bank.read_gdp(client, self.warnings, self.progress)
        result.listed, result.skipped = len(gdp.contents.figures), dict(gdp.contents.skipped)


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
