"""The end of a sync: take the turn to write, and stage what was read against the catalog."""

from registry.catalog.differences import differences
from registry.catalog.draft import Draft, open_revision, write_addresses, write_changes
from registry.catalog.holding import announce, declared_new, settle
from registry.catalog.report_matching import match_reports
from registry.catalog.snapshot import Snapshot
from registry.catalog.sources import SourceStatus, note_end, source_statuses
from registry.ingest.side_effects import side_effects
from registry.ingest.sync.results import SourceResult, SyncResult
from registry.ingest.sync.source import Run, Source


def commit(run: Run, sources: list[Source]) -> SyncResult:
    dry_run = run.request.dry_run
    with run.database.reading() if dry_run else run.database.writing("catalog") as connection:
        draft = Draft(Snapshot.at(connection))
        stored = source_statuses(connection)
        staged = [source for source in sources if _is_usable(source, stored[source.result.source])]
        addresses = []
        for source in staged:
            addresses += source.stage(connection, draft)

        matching = settle(draft, trusted=declared_new(run.request.matches))
        changes = draft.changes()
        counts, revision = draft.counts(changes), None
        described = differences(changes, draft.base, draft.result(), in_full=dry_run)
        # NOAA's losses go with an event that goes, and that is no news.
        remaining = draft.result().origins
        gone = draft.base.origins.keys() - remaining.keys()
        lasting = [change for change in changes if change.fact[0] not in gone]
        run.warnings.extend(side_effects(connection, draft, lasting, ()))
        held = announce(draft, run.warnings)
        earlier = match_reports(draft.base).ambiguous if matching.ambiguous else []
        if changes and not dry_run:
            revision = open_revision(connection, "sync", run.request.message, counts)
            write_addresses(connection, revision, addresses)
            write_changes(connection, revision, changes)
        if not dry_run:
            latest = revision or draft.base.revision
            for source in staged:
                source.remember(connection, latest)
            for source in sources:
                note_end(connection, _status(source.result), latest)
    return SyncResult(
        revision=revision,
        dry_run=dry_run,
        sources=tuple(source.result for source in sources),
        counts=counts,
        noaa=matching.tally(run.noaa_rows) if run.noaa_rows else None,
        ambiguous=tuple(row for row in matching.ambiguous if row not in earlier),
        differences=tuple(described),
        notes=tuple(run.notes),
        warnings=tuple(dict.fromkeys(run.warnings)),
        held=held,
    )


def _is_usable(source: Source, stored: SourceStatus) -> bool:
    """A run that has read all of our period after us, and is done, knows better."""
    ours = source.result
    same_period = (stored.since, stored.until) == (ours.since, ours.until)
    is_overtaken = same_period and stored.read_at is not None and stored.read_at > ours.read_at
    return source.keeps_ledger or not (ours.failure or is_overtaken)


def _status(result: SourceResult) -> SourceStatus:
    return SourceStatus(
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
