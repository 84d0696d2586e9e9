"""What all requests share."""

from dataclasses import dataclass, field
from functools import cached_property

from fastapi import Request

from registry.catalog.snapshot import latest_revision
from registry.client.context import Context
from registry.client.registry import Registry
from registry.db.connection import Database
from registry.domain.models import Version
from registry.versions.reading import find_version
from registry.web.workers import Queue


@dataclass(frozen=True)
class Site:
    database: Database
    shows_authors: bool = False
    # Two queues, so that a long backtest holds up no scenario.
    scenarios: Queue = field(default_factory=lambda: Queue(places=5, seconds=60))
    reviews: Queue = field(default_factory=lambda: Queue(places=5, seconds=600))

    @cached_property
    def registry(self) -> Registry:
        return Registry(Context(self.database))

    def find_version(self, name: str) -> Version:
        with self.database.reading() as connection:
            return find_version(connection, name)

    def revision(self) -> int:
        with self.database.reading() as connection:
            return latest_revision(connection)


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site
