"""ComCat's part in a sync: search it, read the events that are due, and stage those that wait."""

from collections.abc import Sequence
from functools import partial

from registry.catalog.draft import Draft
from registry.catalog.sources import source_statuses
from registry.db.connection import Connection
from registry.domain.services import COMCAT, Address
from registry.ingest.sync.due import find_due
from registry.ingest.sync.fetching import Fetcher
from registry.ingest.sync.ledger import State, mark_staged, read_ledger, reverted_entries, save
from registry.ingest.sync.mergers import SyncedProducts
from registry.ingest.sync.source import Source
from registry.ingest.sync.staging import Stager
from registry.inputs.services.comcat import ComCat
from registry.inputs.services.comcat_search import EventSearch


class ComCatSource(Source):
    keeps_ledger = True
    _searches: Sequence[Address] = ()

    def read(self) -> None:
        run, period, result, comcat = self.run, self.period, self.result, ComCat(self.client)
        result.since, result.until = period
        with run.database.reading() as connection:
            ledger = self._ledger = read_ledger(connection)
            reverted = reverted_entries(connection, ledger)
            failed_before = set(source_statuses(connection)[COMCAT.name].to_retry)
        search = EventSearch(self.client, run.warnings)
        listed, self._searches = search.events(period.since, period.until), search.addresses
        result.listed = sum(event.is_chosen for event in listed)
        has_rasters = bool(run.reader.grids.population)
        due = find_due(listed, ledger, period, reverted, has_rasters=has_rasters)
        with run.database.connect() as connection:
            keep = (lambda entry: None) if run.request.dry_run else partial(save, connection)
            fetcher = Fetcher(comcat, run.reader, ledger, reverted, keep, run.warnings)
            try:
                fetcher.fetch(due.events, failed_before, run.progress)
            finally:
                states = [entry.state for entry in ledger.values() if period.holds(entry.time)]
                result.read, result.to_retry = fetcher.read, fetcher.failed
                result.needing_rasters = due.needing_rasters + states.count(State.NEEDS_RASTERS)
                result.without_product = states.count(State.NO_PRODUCT)

    def stage(self, connection: Connection, draft: Draft) -> list[Address]:
        """Stage every entry that waits, whichever run has read it."""
        request, warnings = self.run.request, self.run.warnings
        ledger = self._ledger if request.dry_run else read_ledger(connection)
        waiting = [entry for entry in ledger.values() if entry.staged_in is None]
        for id_ in sorted(request.matches.keys() - {entry.id for entry in waiting}):
            warnings.append(f"--match {id_} has no use, since no such event waits to be taken in")
        # Deletions come first, so that an event's successor can take what is left of it.
        waiting.sort(key=lambda entry: (entry.state is not State.DELETED, entry.time, entry.id))
        unsettled: set[str] = set()
        if waiting:
            stager = Stager(draft, ledger, SyncedProducts(connection), request.matches, warnings)
            stager.stage(waiting)
            self.run.notes.extend(stager.notes)
            unsettled = stager.unsettled
        self.result.to_retry += sorted(unsettled)
        self._settled = [entry for entry in waiting if entry.id not in unsettled]
        addresses = [address for entry in self._settled for address in entry.addresses]
        return [*self._searches, *addresses] if self._settled else []

    def remember(self, connection: Connection, revision: int) -> None:
        mark_staged(connection, self._settled, revision)
