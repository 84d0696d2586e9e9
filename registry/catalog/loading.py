"""Load files into the catalog: one transaction, and one revision if anything changes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from registry.catalog.differences import Difference, differences
from registry.catalog.draft import Counts, Draft, SourceFile, open_revision, write_changes
from registry.catalog.facts import Fact, Report
from registry.catalog.inputs import InputReader
from registry.catalog.intake import Intake
from registry.catalog.noaa_reports import Ambiguity, derive_losses, take_reports
from registry.catalog.snapshot import Snapshot
from registry.data import FOLDER
from registry.data.countries import countries, spellings
from registry.db.bulk import copy_rows
from registry.db.connection import Connection, one
from registry.errors import FileError, InputError, Problem
from registry.formats.detect import Reading, read_contents
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.formats.records import RegionMember
from registry.formats.sources import Location
from registry.progress import Progress, track

_REFERENCE_FILES = ("regions.csv", "gdp.csv", "alpha.csv", "growth.csv")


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


def load(
    reader: InputReader,
    inputs: Sequence[Location | InputFile],
    warnings: list[str],
    *,
    message: str,
    dry_run: bool,
    matches: Mapping[str, str],
    progress: Progress | None,
) -> LoadResult:
    # Files are read before the turn is taken, so that a slow download holds nobody up.
    readings = _read_all(reader, inputs, progress)
    warnings += [warning for reading in readings for warning in reading.warnings]
    ids = {e.event_id for reading in readings for part in reading.parts for e in part.events}
    if unused := matches.keys() - ids:
        raise InputError(f"--match names {min(unused)}, which is in none of the files")
    database = reader.database
    with database.reading() if dry_run else database.writing("catalog") as connection:
        draft = Draft(Snapshot.at(connection))
        intake = Intake(draft, matches, reader.country, warnings)
        reports = _stage(draft, intake, readings)
        matching = derive_losses(draft)
        changes = draft.changes()
        counts, files, revision = draft.counts(changes), _files(readings), None
        described = differences(changes, draft.base, draft.result())
        if changes:
            warnings += _loaded_before(connection, files, described)
        if changes and not dry_run:
            revision = open_revision(connection, "load", message, counts, files)
            write_changes(connection, revision, changes)
        if ids and not reports:
            reports = [report.id for report in draft.facts(Report).values()]
        noaa = matching.tally(reports) if reports else None
    skipped = sum((part.skipped for r in readings for part in r.parts), Counter[str]())
    ambiguous = tuple(matching.ambiguous) if noaa else ()
    return LoadResult(
        *(revision, dry_run, files, counts, noaa, dict(skipped)),
        *(ambiguous, tuple(described), tuple(warnings)),
    )


def load_reference_figures(connection: Connection) -> None:
    """Revision 1: the countries, and the bundled regions, GDP, α and growth rates."""
    files = [InputFile.read(FOLDER / name, name) for name in _REFERENCE_FILES]
    readings = [read_contents(file, ReadOptions(decimal="point")) for file in files]
    draft = Draft(Snapshot.at(connection))
    for part in (part for reading in readings for part in reading.parts):
        for figure in part.figures:
            draft.put(figure)
    changes, message = draft.changes(), "Bundled reference figures"
    revision = open_revision(connection, "init", message, draft.counts(changes), _files(readings))
    columns = [
        "code",
        "alpha3",
        "numeric_code",
        "name",
        "spellings",
        "part_of",
        "population",
        "added_in",
    ]
    rows = ((*c[:4], spellings(c), c.part_of, c.population, revision) for c in countries().values())
    copy_rows(connection, "catalog.country", columns, rows)
    write_changes(connection, revision, changes)


def _read_all(
    reader: InputReader, inputs: Sequence[Location | InputFile], progress: Progress | None
) -> list[Reading]:
    readings, problems = [], list[Problem]()
    for given in track(inputs, "Reading files", progress):
        try:
            readings.append(reader.read(given.read() if isinstance(given, Location) else given))
        except FileError as error:
            problems += error.problems
    if problems:
        raise FileError(problems)
    return readings


def _stage(draft: Draft, intake: Intake, readings: Iterable[Reading]) -> list[str]:
    """Put every part in the draft, and return the ids of the NOAA rows among them."""
    reports = []
    for part in (part for reading in readings for part in reading.parts):
        if part.events:
            intake.take(part.events)
        if part.reports:
            reports += take_reports(draft, part.reports)
        for figure in part.figures:
            _put_figure(draft, figure)
    if intake.problems:
        raise FileError(list(dict.fromkeys(intake.problems)))
    return list(dict.fromkeys(reports))


def _put_figure(draft: Draft, figure: Fact) -> None:
    if isinstance(figure, RegionMember) and figure.role == "removed":
        draft.drop(figure)
        return
    if isinstance(figure, RegionMember) and figure.role == "member":
        # A country is a member of one region, so joining another is a move.
        for other in list(draft.facts(RegionMember).values()):
            if other._replace(region=figure.region) == figure:
                draft.drop(other)
    draft.put(figure)


def _files(readings: Iterable[Reading]) -> tuple[SourceFile, ...]:
    return tuple(
        SourceFile(
            file.name, file.sha256, ", ".join(dict.fromkeys(p.format for p in reading.parts))
        )
        for reading in readings
        for file in reading.files
    )


def _loaded_before(
    connection: Connection, files: Sequence[SourceFile], described: Sequence[Difference]
) -> list[str]:
    if not any(difference.change == "changed" for difference in described):
        return []
    query = "SELECT max(added_in) FROM catalog.source_file WHERE sha256 = %s"
    return [
        f"{file.name} was loaded in revision {revision}; loading it again can undo later changes"
        for file in files
        if (revision := one(connection, query, file.sha256))
    ]
