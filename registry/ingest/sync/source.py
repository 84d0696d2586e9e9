"""What a sync asks of each of its sources."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import ClassVar, NamedTuple

from registry.catalog.draft import Draft
from registry.db.connection import Connection, Database
from registry.domain.services import Address
from registry.ingest.sync.results import SourceResult, SyncRequest
from registry.inputs.reader import InputReader
from registry.inputs.services.http import Client
from registry.progress import Progress


class Period(NamedTuple):
    since: date
    until: date | None

    def holds(self, moment: datetime) -> bool:
        return self.since <= moment.astimezone(UTC).date() <= (self.until or date.max)


@dataclass(frozen=True, kw_only=True)
class Run:
    """What the sources of one sync share. They add to the lists."""

    database: Database
    reader: InputReader
    request: SyncRequest
    progress: Progress | None
    warnings: list[str]
    notes: list[str] = field(default_factory=list)
    noaa_rows: list[str] = field(default_factory=list)
    """The catalog's names for the rows of NOAA's that were staged."""


class Source(ABC):
    """One service's part in one run."""

    keeps_ledger: ClassVar[bool] = False
    """If so, it is staged even after it broke off, or after a later run has overtaken it."""

    def __init__(self, run: Run, client: Client, period: Period) -> None:
        self.run, self.client, self.period = run, client, period
        name = client.service.name
        self.result = SourceResult(source=name, url=client.url, read_at=datetime.now(UTC))

    @abstractmethod
    def read(self) -> None:
        """Ask the service, with no lock held, and count what came in `result`."""

    @abstractmethod
    def stage(self, connection: Connection, draft: Draft) -> list[Address]:
        """Put what was read into the draft, and return the replies that this rests on."""

    def remember(self, connection: Connection, revision: int) -> None:  # noqa: B027
        """Save what the next run needs to know of this one, if anything."""
