"""Load files into the catalog: one transaction, and one revision if anything changes."""

import gc
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Lock

from registry.catalog.differences import Difference, differences
from registry.catalog.draft import (
    Counts,
    Draft,
    SourceFile,
    open_revision,
    source_files,
    write_changes,
)
from registry.catalog.holding import HeldFigure, announce, declared_new, settle
from registry.catalog.report_matching import Ambiguity, match_reports
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.domain.facts import Report
from registry.domain.records import EventRecord
from registry.errors import FileError, InputError, Problem
from registry.formats.curator import SOURCE as CURATOR
from registry.formats.detect import Reading
from registry.formats.files import InputFile
from registry.formats.shakemap import SOURCE as MAP
from registry.ingest.intake import Intake
from registry.ingest.noaa.exports import take_exports
from registry.ingest.reference_figures import take_figures
from registry.ingest.side_effects import side_effects
from registry.inputs.locations import Location
from registry.inputs.reader import InputReader
from registry.inputs.unused import unused_options
from registry.progress import Progress, track

_COLLECTOR = Lock()


@dataclass(frozen=True)
class LoadResult:
    revision: int | None
    """None for a dry run, and when nothing changed."""
    dry_run: bool
    files: tuple[SourceFile, ...]
    counts: Counts
    noaa: dict[str, int] | None
    """How many rows are matched, unmatched and ambiguous: of this load's, or else of all."""
    skipped: dict[str, int]
    ambiguous: tuple[Ambiguity, ...]
    differences: tuple[Difference, ...]
    warnings: tuple[str, ...]
    skipped_in: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each reason in `skipped`, the files to which it applies."""
    held: tuple[HeldFigure, ...] = ()
    """The figures that it holds anew."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A load makes a million objects, and looking for cycles in them is a third of its work.

    Of several loads at once, only the one that has paused the collector starts it again.
    """
    with _COLLECTOR:
        was_enabled = gc.isenabled()
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            with _COLLECTOR:
                gc.enable()


@_collector_paused()
def load(
    database: Database,
    reader: InputReader,
    inputs: Sequence[Location | InputFile],
    warnings: list[str],
    *,
    message: str,
    dry_run: bool,
    matches: Mapping[str, str],
    replace: bool,
    progress: Progress | None,
) -> LoadResult:
    # Files are read before the turn is taken, so that a slow download holds nobody up.
    readings, has_maps = _read_all(reader, inputs, progress)
    warnings += [warning for reading in readings for warning in reading.warnings]
    events = [event for reading in readings for part in reading.parts for event in part.events]
    warnings += unused_options(reader, events, maps=has_maps, files=True)
    warnings += _unused_in_a_load(reader, readings, events, replace=replace)
    ids = {event.event_id for event in events}
    if unused := matches.keys() - ids:
        raise InputError(f"--match names {min(unused)}, which is in none of the files")
    with database.reading() if dry_run else database.writing("catalog") as connection:
        draft = Draft(Snapshot.at(connection))
        intake = Intake(draft, matches, reader.country, warnings, replace=replace)
        reports = stage(draft, intake, readings)
        matching = settle(draft, trusted=declared_new(matches))
        changes = draft.changes()
        counts, files, revision = draft.counts(changes), source_files(readings), None
        described = differences(changes, draft.base, draft.result(), in_full=dry_run)
        warnings += side_effects(connection, draft, changes, files)
        held = announce(draft, warnings)
        if changes and not dry_run:
            revision = open_revision(connection, "load", message, counts, files)
            write_changes(connection, revision, changes)
        ambiguous = matching.ambiguous
        if ambiguous and not reports:
            earlier = match_reports(draft.base).ambiguous
            ambiguous = [row for row in ambiguous if row not in earlier]
        if ids and not reports:
            reports = [report.id for report in draft.facts(Report).values()]
        noaa = matching.tally(reports) if reports else None
    skipped = sum((part.skipped for r in readings for part in r.parts), Counter[str]())
    return LoadResult(
        revision=revision,
        dry_run=dry_run,
        files=files,
        counts=counts,
        noaa=noaa,
        skipped=dict(skipped),
        ambiguous=tuple(ambiguous),
        differences=tuple(described),
        warnings=tuple(warnings),
        skipped_in={reason: _files_that_skip(readings, reason) for reason in skipped},
        held=held,
    )


def _files_that_skip(readings: Sequence[Reading], reason: str) -> tuple[str, ...]:
    return tuple(
        reading.files[0].name
        for reading in readings
        if any(reason in part.skipped for part in reading.parts)
    )


def _read_all(
    reader: InputReader, inputs: Sequence[Location | InputFile], progress: Progress | None
) -> tuple[list[Reading], bool]:
    """Also tells whether any input is a map of shaking."""
    readings, problems, has_maps = [], list[Problem](), False
    for given in track(inputs, "Reading files", progress):
        try:
            file = given.read() if isinstance(given, Location) else given
            reading, maps = reader.read_with_maps(file)
            readings.append(reading)
            has_maps |= bool(maps)
        except FileError as error:
            problems += error.problems
    if problems:
        raise FileError(problems)
    return readings, has_maps


def _unused_in_a_load(
    reader: InputReader, readings: list[Reading], events: list[EventRecord], *, replace: bool
) -> Iterator[str]:
    if replace and not any(event.source == CURATOR for event in events):
        yield "--replace is not used, since no file is a curator's table"
    # A map that names no country has had this one put in already.
    takers = (e for e in events if e.source == MAP or not (e.country or e.countries))
    if reader.country and not any(takers):
        yield "--country is not used, since no event in these files lacks a country"
    has_figures = any(part.reports or part.figures for read in readings for part in read.parts)
    if not has_figures and all(event.row is None for event in events):
        for name in ("decimal", "date_order", "encoding"):
            if getattr(reader.options, name):
                yield f"--{name.replace('_', '-')} is not used, since no file is a table"


def stage(draft: Draft, intake: Intake, readings: Iterable[Reading]) -> list[str]:
    """Put every part in the draft, and return the ids of the NOAA rows among them."""
    parts = [(reading.files[0].name, part) for reading in readings for part in reading.parts]
    if tables := [part.events for _, part in parts if part.events]:
        intake.take(*tables)
    exports = [(file, part) for file, part in parts if part.reports]
    reports = take_exports(draft, exports, intake.warnings, intake.problems)
    take_figures(draft, parts, intake.warnings, intake.problems)
    if intake.problems:
        raise FileError(list(dict.fromkeys(intake.problems)))
    return reports
