"""The table of a sync's sources, with those that are read in one piece."""

from registry.catalog.draft import Draft
from registry.db.connection import Connection
from registry.domain.services import COMCAT, NOAA, WORLD_BANK, Address, Service
from registry.ingest.noaa.items import remember_ids, take_items
from registry.ingest.sync.comcat_source import ComCatSource
from registry.ingest.sync.source import Source
from registry.inputs.services import noaa, world_bank


class NoaaSource(Source):
    def read(self) -> None:
        """The service is asked by whole years."""
        (since, until), result = self.period, self.result
        result.since = since.replace(month=1, day=1)
        result.until = until and until.replace(month=12, day=31)
        years = range(since.year, (until or result.read_at).year + 1)
        self._rows = noaa.read_rows(self.client, years, self.run.warnings, self.run.progress)
        result.listed, result.skipped = len(self._rows.ids), dict(self._rows.contents.skipped)

    def stage(self, connection: Connection, draft: Draft) -> list[Address]:
        self._names = take_items(connection, draft, self._rows, self.run.warnings)
        self.run.noaa_rows.extend(dict.fromkeys(self._names.values()))
        return self._rows.addresses

    def remember(self, connection: Connection, revision: int) -> None:
        remember_ids(connection, self._names)


class WorldBankSource(Source):
    def read(self) -> None:
        self._gdp = world_bank.read_gdp(self.client, self.run.warnings, self.run.progress)
        self.result.listed = len(self._gdp.contents.figures)
        self.result.skipped = dict(self._gdp.contents.skipped)

    def stage(self, connection: Connection, draft: Draft) -> list[Address]:
        for figure in self._gdp.contents.figures:
            draft.put(figure)
        return self._gdp.addresses


SOURCES: dict[Service, type[Source]] = {
    COMCAT: ComCatSource,
    NOAA: NoaaSource,
    WORLD_BANK: WorldBankSource,
}
