"""The catalog's results as text."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Any

from registry.cli.output import printable, table
from registry.display import counted, dollars, in_no_country, listed, people, shortened
from registry.domain.outcomes import RecordedLoss
from registry.domain.services import SERVICES, WORLD_BANK, Address
from registry.formats.plain import whole

if TYPE_CHECKING:
    from registry.catalog.checks import Finding
    from registry.catalog.differences import Difference
    from registry.catalog.draft import Counts
    from registry.catalog.edits import Edit
    from registry.catalog.history import Figure, Revision
    from registry.catalog.holding import HeldFigure
    from registry.catalog.sources import SourceStatus
    from registry.estimation.listing import ListedEvent
    from registry.evaluation.staleness import Status
    from registry.ingest.loading import LoadResult
    from registry.ingest.sync.results import SyncResult

_SUBJECTS = {
    "noaa_rows": "NOAA rows",
    "noaa_vague_rows": "NOAA rows too vague to match",
    "noaa_complete_periods": "periods for which NOAA's list is complete",
    "noaa_ranges": "ranges from NOAA's classes and silence",
    "young_tolls": "dates of recent tolls",
    "gdp": "GDP figures",
    "wealth_factors": "wealth factors α",
}


def loaded(result: "LoadResult") -> Iterator[str]:
    for file in result.files[:5]:
        yield printable(f"Read {file.name} ({file.format})")
    if len(result.files) > 5:
        yield f"... and {counted(len(result.files) - 5, 'more file')}"
    several = len(result.files) > 1
    yield from outcome(result, skips(result.skipped, result.skipped_in if several else None))


def outcome(result: "LoadResult | SyncResult", skipped: Iterable[str] = ()) -> Iterator[str]:
    yield from (f"{line[0].upper()}{line[1:]}." for line in _counts(result.counts))
    if result.noaa:
        yield _noaa(result.noaa)
    yield from skipped
    if result.ambiguous:
        yield "\nNot matched, for want of one clear candidate. Settle each with `catalog link`:"
        rows = [
            (a.report, a.name, _value(a.deaths), listed(a.candidates)) for a in result.ambiguous
        ]
        yield table(("NOAA row", "place", ">deaths", "could be"), rows) + "\n"
    if result.held:
        names = dict.fromkeys(figure.event_id or figure.subject for figure in result.held)
        yield printable(f"Held for review: {listed(names, 6)}.")
    # After a load only the overwritten figures are news; a dry run is there to show it all.
    shown = [d for d in result.differences if result.dry_run or d.change != "added"]
    shown.sort(key=_crowds_out)
    if shown:
        yield ""
        yield from differences(shown, most=50 if result.dry_run else 15, saved_as=result.revision)
        yield ""
    if result.dry_run:
        yield "Dry run: nothing was written."
    else:
        yield _revision(result.revision)


def _crowds_out(difference: "Difference") -> tuple[bool, bool]:
    """GDP figures and new NOAA rows come by the hundred, so the earthquakes go before them."""
    is_new_row = (difference.change, difference.figure) == ("added", "row")
    return difference.source == WORLD_BANK.name, is_new_row


def skips(
    skipped: Mapping[str, int], files: Mapping[str, Sequence[str]] | None = None
) -> Iterator[str]:
    from registry.formats.table.columns import CELL_REASONS

    for reason, count in skipped.items():
        noun = "cell" if reason in CELL_REASONS else "row"
        where = f" (in {listed(files[reason], 3)})" if files else ""
        yield printable(f"Skipped {counted(count, noun)}: {reason}{where}.")


def period(since: date, until: date | None) -> str:
    return f"{since} to {until}" if until else f"since {since}"


def edited(edit: "Edit") -> Iterator[str]:
    if edit.differences:
        yield from differences(edit.differences, most=15, saved_as=edit.revision)
    yield _revision(edit.revision)


def differences(
    found: Sequence["Difference"], most: int | None, saved_as: int | None = None
) -> Iterator[str]:
    if not found:
        yield "No differences."
        return
    rows = (
        (d.change, d.subject, f"{d.figure} {d.place}", d.source, _value(d.old), _value(d.new))
        for d in found[:most]
    )
    yield table(("change", "of", "figure", "source", "old", "new"), rows)
    if most and len(found) > most:
        # Once they are saved, the same command with another format would find nothing to change.
        how = f"`catalog diff {saved_as - 1} {saved_as}`" if saved_as else "--format csv"
        yield f"... and {len(found) - most:,} more; {how} lists them all."


def status(result: "Status") -> Iterator[str]:
    events = counted(result.events, "event")
    yield f"Revision {result.revision}: {events}, {result.excluded:,} excluded."
    yield (
        f"With exposure: {result.with_exposure:,}. Of those, {result.with_deaths:,} have a death "
        f"toll and {result.with_loss_usd:,} a dollar loss."
    )
    if any(result.noaa.values()):
        yield _noaa(result.noaa)
    for source in result.sources:
        yield from map(printable, _source(source))
    for model in result.models:
        if model.held_back:
            yield f"{model.model} holds back for review: {listed(model.held_back)}."
        if not model.behind:
            yield f"{model.model} is {'otherwise ' if model.held_back else ''}up to date."
            continue
        where = counted(len(model.countries), "country", "countries")
        yield f"{model.model} is behind the catalog in {where}: {listed(model.countries)}."
        if model.through_regions:
            yield f"  They also feed the regional curves of {listed(model.through_regions)}."
    if any(model.behind for model in result.models):
        yield "Behind means that a refit would see other figures there; `calibrate` makes one."
    yield from result.notes


def _source(source: "SourceStatus") -> Iterator[str]:
    said = "never synced"
    if source.read_at:
        days = (datetime.now(UTC) - source.read_at).days
        ago = f"{counted(days, 'day')} ago" if days > 0 else "within a day"
        said = f"synced {source.read_at:%Y-%m-%d %H:%M} UTC ({ago})"
        said += f", for events {period(source.since, source.until)}" if source.since else ""
    newest = f"; its latest figure in the catalog is for {source.newest}" if source.newest else ""
    yield f"{SERVICES[source.source].title}: {said}{newest}."
    if source.failure:
        yield f"  The last run broke off: {source.failure}"
    if source.reverted:
        yield f"  Revision {source.reverted} has been reverted since; the next sync reads it again."
    if source.unsaved:
        yield f"  Read, and waiting for the next sync: {counted(source.unsaved, 'event')}."
    if source.to_retry:
        yield f"  To be tried again: {listed(source.to_retry, 5)}."
    if source.needing_rasters:
        yield f"  With only a ShakeMap, and left out: {counted(source.needing_rasters, 'event')}."


def status_rows(result: "Status") -> list[dict[str, Any]]:
    totals = {
        name: value for name, value in vars(result).items() if name not in ("models", "sources")
    }
    totals |= {f"{source.source}_read_at": source.read_at for source in result.sources}
    return [totals | vars(model) for model in result.models]


def log(revisions: Sequence["Revision"]) -> Iterator[str]:
    for revision in revisions:
        made = f"{_value(revision.created_at.replace(microsecond=0))} by {revision.created_by}"
        undone = f" of {revision.reverts}" if revision.reverts else ""
        lines = [revision.message, *_counts(revision.counts)]
        lines += [f"{file.name}, SHA-256 {file.sha256[:12]}" for file in revision.files[:5]]
        if len(revision.files) > 5:
            lines.append(f"... and {len(revision.files) - 5:,} more files")
        lines += _addresses(revision.addresses)
        yield printable(f"Revision {revision.revision}: {revision.action}{undone}, {made}")
        yield from (printable(f"    {line}") for line in lines if line)


def _addresses(addresses: Sequence[Address]) -> Iterator[str]:
    for name in SERVICES:
        if own := [address for address in addresses if address.source == name]:
            more = f", and {len(own) - 1:,} more" if len(own) > 1 else ""
            yield f"{own[0].url}, read {_value(own[0].read_at.replace(microsecond=0))}{more}"


def listing(found: Sequence["ListedEvent"], most: int | None) -> Iterator[str]:
    if not found:
        yield "No event matches."
        return
    header = ("event", "time (UTC)", ">M", "country", "name")
    losses = (">deaths", ">est. deaths", ">loss", ">est. loss")
    yield table((*header, *losses, "other ids"), map(_listed_row, found[:most]))
    shown = counted(len(found), "event")
    if most and len(found) > most:
        shown = f"The newest {most:,} events; narrow the search, or raise --limit"
    models = f"{found[0].fatality_model} and {found[0].economic_model}"
    yield f"\n{shown}. The estimates are by {models}."
    if any(event.excluded for event in found[:most]):
        yield "* Excluded from calibration."
    for event in found[:most]:
        if (count := event.people_left_out or 0) >= 1:
            yield printable(f"{event.event_id}: {in_no_country(count)}")
    if any(e.people_left_out is None and e.estimated_deaths is not None for e in found[:most]):
        yield "If a loaded file had people in no country beside its countries, they are left out."


def _listed_row(event: "ListedEvent") -> tuple[object, ...]:
    recorded = RecordedLoss(
        None, event.deaths, event.loss_usd, event.deaths_range, event.loss_usd_range
    )
    deaths, usd = event.estimated_deaths, event.estimated_loss_usd
    return (
        f"{event.event_id}*" if event.excluded else event.event_id,
        f"{event.time:%Y-%m-%d %H:%M}",
        event.magnitude and f"{event.magnitude:.1f}",
        listed(dict.fromkeys(filter(None, (event.country, *event.countries))), 3),
        shortened(event.name, 30),
        recorded.deaths_text(),
        None if deaths is None else people(deaths),
        recorded.loss_text(),
        None if usd is None else dollars(usd),
        listed(event.ids[1:], 2),
    )


def figures(found: Sequence["Figure"]) -> Iterator[str]:
    event = found[0].event_id
    yield printable(f"Event {event}")
    rows = (
        (
            f"{f.figure} {f.place}" + (f" (as {f.event_id})" if f.event_id != event else ""),
            f.source,
            _revisions(f),
            "yes" if f.in_use else "",
            _value(f.value),
        )
        for f in found
    )
    yield table(("figure", "source", "revisions", "in use", "value"), rows) + "\n"
    for revision in sorted({f.added_in for f in found}):
        brought = [f for f in found if f.added_in == revision]
        first = brought[0]
        made = f"Revision {revision}, by {first.created_by} on {first.created_at:%Y-%m-%d}"
        yield printable(f"{made}: {first.message}" if first.message else made)
        for f in brought:
            if notes := [
                note for note in (f.cited_source, f.url, f.held) if note and note != f.value
            ]:
                yield printable(f"    {f'{f.figure} {f.place}'.strip()}: {'; '.join(notes)}")


def _revisions(figure: "Figure") -> str:
    if not figure.retired_in:
        return f"since {figure.added_in}"
    last = figure.retired_in - 1
    return f"only {last}" if last == figure.added_in else f"{figure.added_in} to {last}"


def findings(found: Sequence["Finding"]) -> Iterator[str]:
    if found:
        rows = ((f.check, f.event_id, shortened(f.name, 20), f.country, f.detail) for f in found)
        yield table(("check", "event", "name", "country", "detail"), rows) + "\n"
    tally = ", ".join(f"{n:,} {check}" for check, n in Counter(f.check for f in found).items())
    yield f"{counted(len(found), 'finding')}{': ' if found else ''}{tally}."


def held(found: Sequence["HeldFigure"]) -> Iterator[str]:
    if not found:
        yield "Nothing is held."
        return
    rows = (
        (
            f.event_id or f.subject,
            " ".join(filter(None, (f.figure, f.event_id and f.country, f.area))),
            f.source,
            _value(f.in_use),
            f.check,
            f.reason,
        )
        for f in found
    )
    yield table(("subject", "figure", "source", ">in use", "check", "reason"), rows)
    yield f"\n{len(found):,} held. `catalog accept SUBJECT` puts a figure into use."


def events(records: Sequence[dict[Any, Any]]) -> Iterator[str]:
    rows = (list(map(_value, record.values())) for record in records)
    yield table(list(records[0]), rows) if records else "The catalog has no events."


def _revision(number: int | None) -> str:
    return f"Saved as revision {number}." if number else "Nothing changed, so no revision was made."


def _counts(counts: "Counts") -> Iterator[str]:
    for subject, tally in sorted(counts.items(), key=lambda count: count[0] != "events"):
        order = ("added", "changed", "removed", "unchanged")
        if parts := ", ".join(f"{tally[what]:,} {what}" for what in order if tally[what]):
            yield f"{_SUBJECTS.get(subject, subject.replace('_', ' '))}: {parts}"


def _noaa(tally: dict[str, int]) -> str:
    why = " (no event within 60 s and 2°; kept for later loads)" if tally["unmatched"] else ""
    return (
        f"NOAA rows: {tally['matched']:,} matched, {tally['ambiguous']:,} ambiguous, "
        f"{tally['unmatched']:,} unmatched{why}."
    )


def _value(value: object) -> str:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(" ") + " UTC"
    if isinstance(value, float):
        return f"{whole(value):,}"
    return "" if value is None else str(value)
