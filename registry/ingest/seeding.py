"""Revision 1: the countries, and the bundled regions, GDP, α and growth rates."""

from registry.catalog.draft import Draft, open_revision, source_files, write_changes
from registry.catalog.snapshot import Snapshot
from registry.data import FOLDER
from registry.db.bulk import copy_rows
from registry.db.connection import Connection
from registry.domain.countries import Country, countries, spellings
from registry.formats.detect import read_contents
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions

_FILES = ("regions.csv", "gdp.csv", "alpha.csv", "growth.csv")
_COLUMNS = ["spellings" if name == "other_names" else name for name in Country._fields]


def load_reference_figures(connection: Connection) -> None:
    files = [InputFile.read(FOLDER / name, name) for name in _FILES]
    readings = [read_contents(file, ReadOptions(decimal="point")) for file in files]
    draft = Draft(Snapshot.at(connection))
    for part in (part for reading in readings for part in reading.parts):
        for figure in part.figures:
            draft.put(figure)
    changes, message = draft.changes(), "Bundled reference figures"
    counts = draft.counts(changes)
    revision = open_revision(connection, "init", message, counts, source_files(readings))
    rows = ((*c[:4], spellings(c), *c[5:], revision) for c in countries().values())
    copy_rows(connection, "catalog.country", (*_COLUMNS, "added_in"), rows)
    write_changes(connection, revision, changes)
