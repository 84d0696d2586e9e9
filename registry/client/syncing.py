"""The method of `Registry` that keeps the catalog current."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from registry.client.context import Context, InputOptions, When, as_date
from registry.domain.services import REQUESTS_PER_MINUTE

if TYPE_CHECKING:
    from registry.ingest.sync.results import SyncResult


class Syncing:
    _context: Context

    def sync(
        self,
        *sources: str,
        since: When | None = None,
        until: When | None = None,
        dry_run: bool = False,
        message: str = "",
        requests_per_minute: float = REQUESTS_PER_MINUTE,
        matches: Mapping[str, str] | None = None,
        population: Path | str | None = None,
        population_year: int | None = None,
        country_grid: Path | str | None = None,
    ) -> "SyncResult":
        """Bring in what is new at `comcat`, `noaa` and `world-bank`, or at those named.

        If a source is down, the others are still saved, and the SyncError holds the result.
        """
        from registry.ingest.sync.results import SyncRequest
        from registry.ingest.sync.source import Run
        from registry.ingest.sync.syncing import sync

        request = SyncRequest(
            sources=sources,
            since=as_date(since),
            until=as_date(until, end=True),
            dry_run=dry_run,
            message=message,
            requests_per_minute=requests_per_minute,
            matches=matches or {},
        )
        rasters = InputOptions(
            population=population, population_year=population_year, country_grid=country_grid
        )
        with self._context.warnings() as gathered:
            run = Run(
                database=self._context.database,
                reader=self._context.reader(rasters, None, None),
                request=request,
                progress=self._context.progress,
                warnings=gathered,
            )
            return sync(run)
