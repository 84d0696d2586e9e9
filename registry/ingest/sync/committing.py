"""The end of a sync: take the turn to write, and stage what was read against the catalog."""

from dataclasses import dataclass, field

from registry.catalog import sources
from registry.catalog.differences import differences
from registry.catalog.draft import Draft, open_revision, write_addresses, write_changes
from registry.catalog.noaa_losses import derive_losses
from registry.catalog.report_matching import match_reports
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.domain.services import COMCAT, NOAA, WORLD_BANK, Address
from registry.ingest.side_effects import side_effects
from registry.ingest.sync.ledger import Entry, Ledger, State, mark_staged, read_ledger
from registry.ingest.sync.mergers import SyncedProducts
from registry.ingest.sync.noaa_items import remember_ids, take_items
from registry.ingest.sync.results import SourceResult, SyncRequest, SyncResult
from registry.ingest.sync.staging import Stager
from registry.inputs.services.noaa import NoaaRows
from registry.inputs.services.world_bank import GdpFigures


@dataclass
class Harvest:
    """All that a run has read. A source that was not asked, or has failed, leaves None."""

    sources: dict[str, SourceResult] = field(default_factory=dict)
    ledger: Ledger | None = None
    search: list[Address] = field(default_factory=list)
    noaa: NoaaRows | None = None
    gdp: GdpFigures | None = None


def commit(
    database: Database, harvest: Harvest, request: SyncRequest, warnings: list[str]
) -> SyncResult:
    dry_run = request.dry_run
    with database.reading() if dry_run else database.writing("catalog") as connection:
        draft = Draft(Snapshot.at(connection))
        notes: list[str] = []
        staged = _stage_events(connection, draft, harvest, request, warnings, notes)
        addresses = [address for entry in staged for address in entry.addresses]
        addresses = [*harvest.search, *addresses] if staged else []
        current = _not_overtaken(connection, harvest)
        rows: dict[str, str] = {}
        if harvest.noaa and NOAA.name in current:
            rows = take_items(connection, draft, harvest.noaa, warnings)
            addresses += harvest.noaa.addresses
        if harvest.gdp and WORLD_BANK.name in current:
            for figure in harvest.gdp.contents.figures:
                draft.put(figure)
            addresses += harvest.gdp.addresses

        matching = derive_losses(draft)
        changes = draft.changes()
        counts, revision = draft.counts(changes), None
        described = differences(changes, draft.base, draft.result(), in_full=dry_run)
        # NOAA's losses go with an event that goes, and that is no news.
        remaining = draft.result().origins
        gone = draft.base.origins.keys() - remaining.keys()
        lasting = [change for change in changes if change.fact[0] not in gone]
        warnings += side_effects(connection, draft, lasting, ())
        earlier = match_reports(draft.base).ambiguous if matching.ambiguous else []
        if changes and not dry_run:
            revision = open_revision(connection, "sync", request.message, counts)
            write_addresses(connection, revision, addresses)
            write_changes(connection, revision, changes)
        if not dry_run:
            latest = revision or draft.base.revision
            mark_staged(connection, staged, latest)
            remember_ids(connection, rows)
            for result in harvest.sources.values():
                sources.note_end(connection, _status(result), latest)
    return SyncResult(
        revision=revision,
        dry_run=dry_run,
        sources=tuple(harvest.sources.values()),
        counts=counts,
        noaa=matching.tally(list(dict.fromkeys(rows.values()))) if rows else None,
        ambiguous=tuple(row for row in matching.ambiguous if row not in earlier),
        differences=tuple(described),
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _stage_events(
    connection: Connection,
    draft: Draft,
    harvest: Harvest,
    request: SyncRequest,
    warnings: list[str],
    notes: list[str],
) -> list[Entry]:
    """Stage every entry that waits, whichever run has read it; return those that are settled."""
    if harvest.ledger is None:
        return []
    ledger = harvest.ledger if request.dry_run else read_ledger(connection)
    waiting = [entry for entry in ledger.values() if entry.staged_in is None]
    for id_ in sorted(request.matches.keys() - {entry.id for entry in waiting}):
        warnings.append(f"--match {id_} has no use, since no such event waits to be taken in")
    if not waiting:
        return []
    # Deletions come first, so that an event's successor can take what is left of it.
    waiting.sort(key=lambda entry: (entry.state is not State.DELETED, entry.time, entry.id))
    stager = Stager(draft, ledger, SyncedProducts(connection), request.matches, warnings)
    stager.stage(waiting)
    notes += stager.notes
    harvest.sources[COMCAT.name].to_retry += sorted(stager.unsettled)
    return [entry for entry in waiting if entry.id not in stager.unsettled]


def _not_overtaken(connection: Connection, harvest: Harvest) -> set[str]:
    """A run that has read all of our period after us, and is done, knows better."""
    stored = sources.source_statuses(connection)

    def is_overtaken(ours: SourceResult, theirs: sources.SourceStatus) -> bool:
        same_period = (theirs.since, theirs.until) == (ours.since, ours.until)
        return same_period and theirs.read_at is not None and theirs.read_at > ours.read_at

    return {name for name, ours in harvest.sources.items() if not is_overtaken(ours, stored[name])}


def _status(result: SourceResult) -> sources.SourceStatus:
    return sources.SourceStatus(
        source=result.source,
        newest=None,
        url=result.url,
        read_at=result.read_at,
        since=result.since,
        until=result.until,
        needing_rasters=result.needing_rasters,
        to_retry=result.to_retry,
        failure=result.failure,
    )
