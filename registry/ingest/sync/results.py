"""What a sync is asked to do, and what it reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from registry.catalog.differences import Difference
from registry.catalog.draft import Counts
from registry.catalog.holding import HeldFigure
from registry.catalog.report_matching import Ambiguity
from registry.display import listed
from registry.domain.services import SERVICES
from registry.errors import InputError, ServiceError


@dataclass(frozen=True, kw_only=True)
class SyncRequest:
    sources: tuple[str, ...]
    since: date | None
    until: date | None
    dry_run: bool
    message: str
    requests_per_minute: float
    matches: Mapping[str, str]

    def __post_init__(self) -> None:
        for name in self.sources:
            if name not in SERVICES:
                raise InputError(f"there is no source {name!r}; choose from {listed(SERVICES)}")
        if not 0 <= self.requests_per_minute < math.inf:
            raise InputError("--requests-per-minute must be above 0, or 0 for no pacing")
        if self.since and self.since > datetime.now(UTC).date():
            raise InputError(f"--since {self.since} is in the future")


@dataclass(kw_only=True)
class SourceResult:
    source: str
    url: str
    read_at: datetime
    since: date | None = None
    until: date | None = None
    requests: int = 0
    listed: int = 0
    """ComCat's events that meet the rule, NOAA's items, or the World Bank's figures."""
    read: int = 0
    """ComCat's events that were new or revised."""
    needing_rasters: int = 0
    without_product: int = 0
    to_retry: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)
    failure: str | None = None


@dataclass(frozen=True, kw_only=True)
class SyncResult:
    revision: int | None
    """None for a dry run, and when nothing changed."""
    dry_run: bool
    sources: tuple[SourceResult, ...]
    counts: Counts
    noaa: dict[str, int] | None
    """How many of the rows read are matched, unmatched and ambiguous."""
    ambiguous: tuple[Ambiguity, ...]
    differences: tuple[Difference, ...]
    notes: tuple[str, ...]
    """What was assumed of single events."""
    warnings: tuple[str, ...]
    held: tuple[HeldFigure, ...] = ()
    """The figures that it holds anew."""


class SyncError(ServiceError):
    """A source could not be read to its end. `result` tells what was saved all the same."""

    def __init__(self, result: SyncResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        failed = (source for source in self.result.sources if source.failure)
        causes = [f"{SERVICES[s.source].title} could not be read: {s.failure}" for s in failed]
        return "\n".join([*causes, "The next run goes on from here."])
