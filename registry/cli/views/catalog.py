"""The catalog's results as text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from registry.cli.output import printable, table, whole
from registry.display import counted, listed, shortened

if TYPE_CHECKING:
    from registry.catalog.checks import Finding
    from registry.catalog.differences import Difference
    from registry.catalog.draft import Counts
    from registry.catalog.edits import Edit
    from registry.catalog.history import Figure, Revision
    from registry.ingest.loading import LoadResult
    from registry.recalibration.staleness import Status

_SUBJECTS = {
    "noaa_rows": "NOAA rows",
    "noaa_vague_rows": "NOAA rows too vague to match",
    "noaa_complete_periods": "periods for which NOAA's list is complete",
    "noaa_ranges": "ranges from NOAA's classes and silence",
    "gdp": "GDP figures",
    "wealth_factors": "wealth factors α",
}


def loaded(result: "LoadResult") -> Iterator[str]:
    for file in result.files[:5]:
        yield printable(f"Read {file.name} ({file.format})")
    if len(result.files) > 5:
        yield f"... and {counted(len(result.files) - 5, 'more file')}"
    yield from (f"{line[0].upper()}{line[1:]}." for line in _counts(result.counts))
    if result.noaa:
        yield _noaa(result.noaa)
    for reason, count in result.skipped.items():
        yield f"Skipped {counted(count, 'row')}: {reason}."
    if result.ambiguous:
        yield "\nNot matched, for want of one clear candidate. Settle each with `catalog link`:"
        rows = [
            (a.report, a.name, _value(a.deaths), listed(a.candidates)) for a in result.ambiguous
        ]
        yield table(("NOAA row", "place", ">deaths", "could be"), rows) + "\n"
    # After a load only the overwritten figures are news; a dry run is there to show it all.
    shown = [d for d in result.differences if result.dry_run or d.change != "added"]
    if shown:
        yield ""
        yield from differences(shown, most=50 if result.dry_run else 15)
        yield ""
    if result.dry_run:
        yield "Dry run: nothing was written."
    else:
        yield _revision(result.revision)


def edited(edit: "Edit") -> Iterator[str]:
    if edit.differences:
        yield from differences(edit.differences, most=15)
    yield _revision(edit.revision)


def differences(found: Sequence["Difference"], most: int | None) -> Iterator[str]:
    if not found:
        yield "No differences."
        return
    rows = (
        (d.change, d.subject, f"{d.figure} {d.place}", d.source, _value(d.old), _value(d.new))
        for d in found[:most]
    )
    yield table(("change", "of", "figure", "source", "old", "new"), rows)
    if most and len(found) > most:
        yield f"... and {len(found) - most:,} more; --format csv lists them all."


def status(result: "Status") -> Iterator[str]:
    events = counted(result.events, "event")
    yield f"Revision {result.revision}: {events}, {result.excluded:,} excluded."
    yield (
        f"With exposure: {result.with_exposure:,}. Of those, {result.with_deaths:,} have a death "
        f"toll and {result.with_loss_usd:,} a dollar loss."
    )
    if any(result.noaa.values()):
        yield _noaa(result.noaa)
    for model in result.models:
        if not model.behind:
            yield f"{model.model} is up to date."
            continue
        where = counted(len(model.countries), "country", "countries")
        yield f"{model.model} is behind the catalog in {where}: {listed(model.countries)}."
        if model.through_regions:
            yield f"  Through their regions, also in {listed(model.through_regions)}."


def status_rows(result: "Status") -> list[dict[str, Any]]:
    totals = {name: value for name, value in vars(result).items() if name != "models"}
    return [totals | vars(model) for model in result.models]


def log(revisions: Sequence["Revision"]) -> Iterator[str]:
    for revision in revisions:
        made = f"{_value(revision.created_at.replace(microsecond=0))} by {revision.created_by}"
        undone = f" of {revision.reverts}" if revision.reverts else ""
        lines = [revision.message, *_counts(revision.counts)]
        lines += [f"{file.name}, SHA-256 {file.sha256[:12]}" for file in revision.files[:5]]
        lines += [f"... and {len(revision.files) - 5:,} more files"] * (len(revision.files) > 5)
        yield printable(f"Revision {revision.revision}: {revision.action}{undone}, {made}")
        yield from (printable(f"    {line}") for line in lines if line)


def figures(found: Sequence["Figure"]) -> Iterator[str]:
    yield printable(f"Event {found[0].event_id}")
    rows = (
        (
            f"{f.figure} {f.place}",
            f.source,
            f"{f.added_in} to {f.retired_in - 1}" if f.retired_in else f"since {f.added_in}",
            "yes" if f.in_use else "",
            _value(f.value),
        )
        for f in found
    )
    yield table(("figure", "source", "revisions", "in use", "value"), rows)


def findings(found: Sequence["Finding"]) -> Iterator[str]:
    if found:
        rows = ((f.check, f.event_id, shortened(f.name, 20), f.country, f.detail) for f in found)
        yield table(("check", "event", "name", "country", "detail"), rows) + "\n"
    tally = ", ".join(f"{n:,} {check}" for check, n in Counter(f.check for f in found).items())
    yield f"{counted(len(found), 'finding')}{': ' if found else ''}{tally}."


def events(records: Sequence[dict[Any, Any]]) -> Iterator[str]:
    rows = (list(map(_value, record.values())) for record in records)
    yield table(list(records[0]), rows) if records else "The catalog has no events."


def _revision(number: int | None) -> str:
    return f"Saved as revision {number}." if number else "Nothing changed, so no revision was made."


def _counts(counts: "Counts") -> Iterator[str]:
    for subject, tally in counts.items():
        order = ("added", "changed", "removed", "unchanged")
        if parts := ", ".join(f"{tally[what]:,} {what}" for what in order if tally[what]):
            yield f"{_SUBJECTS.get(subject, subject.replace('_', ' '))}: {parts}"


def _noaa(tally: dict[str, int]) -> str:
    return (
        f"NOAA rows: {tally['matched']:,} matched, {tally['ambiguous']:,} ambiguous, "
        f"{tally['unmatched']:,} unmatched (no event within 60 s and 2°; kept for later loads)."
    )


def _value(value: object) -> str:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(" ") + " UTC"
    if isinstance(value, float):
        return f"{whole(value):,}"
    return "" if value is None else str(value)
