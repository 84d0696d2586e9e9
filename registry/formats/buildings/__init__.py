"""Translate between files and the tables of the building models."""

from collections.abc import Sequence

from registry.domain.building_tables import BuildingTables
from registry.errors import FileError, InputError, Problem
from registry.formats.buildings import building_types, plain, usgs
from registry.formats.buildings.consistency import inconsistencies
from registry.formats.buildings.entries import Imported
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout
from registry.formats.table.sheets import Sheet

LAYOUTS: Sequence[Layout] = (building_types.LAYOUT, *plain.READERS, *usgs.LAYOUTS)


def is_analytical(layout: Layout) -> bool:
    return layout is building_types.LAYOUT


def read(found: Sequence[tuple[Layout, Table]], base: BuildingTables) -> BuildingTables:
    """The tables, sorted. Semi-empirical ones are laid over `base`; analytical ones replace it."""
    kinds = {is_analytical(layout) for layout, _ in found}
    if len(kinds) > 1:
        raise InputError("these files mix analytical and semi-empirical tables; import one kind")
    readers = {building_types.LAYOUT: building_types.read, **plain.READERS}
    imported = Imported()
    for layout, table in found:
        if layout in readers:
            readers[layout](table, imported)
    usgs.read([(layout, table) for layout, table in found if layout not in readers], imported)
    tables = imported.laid_over(BuildingTables() if True in kinds else base)

    problems = [p for layout, table in found for p in _problems(layout, table)]
    problems += inconsistencies(tables, imported)
    if problems:
        order = [table.name for _, table in found]
        raise FileError(sorted(problems, key=lambda p: (order.index(p.file), p.row or 0)))
    if not imported:
        raise InputError("these files hold no figures that a model can use")
    return tables


def to_sheets(tables: BuildingTables) -> list[Sheet]:
    """The tables that have rows, each without its empty columns."""
    sheets = []
    records = plain.records(tables) | {"building_type": building_types.records(tables)}
    for name, rows in records.items():
        if rows:
            header = [column for column in rows[0] if any(row[column] is not None for row in rows)]
            sheets.append(Sheet(name, [header, *([row[c] for c in header] for row in rows)]))
    return sheets


def _problems(layout: Layout, table: Table) -> Sequence[Problem]:
    if usgs.is_known_empty(layout, table):
        return ()
    try:
        table.check()
    except FileError as error:
        return error.problems
    return ()
