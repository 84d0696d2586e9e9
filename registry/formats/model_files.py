"""Whole models in files. Every container (CSV, workbook, zip, JSON, XML) is a set of sheets."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from registry.domain.building_tables import BuildingTables
from registry.domain.kinds import ANALYTICAL, SEMI_EMPIRICAL, Kind
from registry.domain.models import Parameters
from registry.errors import FileError, InputError, Problem, RefusedError
from registry.formats import buildings, parameters
from registry.formats.files import InputFile, unpack, write_file
from registry.formats.markup import parse_json, parse_xml
from registry.formats.options import ReadOptions
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, find_tables, read_sheets
from registry.formats.table.sheets import Cell, Sheet, records_sheet
from registry.formats.table.writing import to_csv, to_xlsx

_READERS = {parameters.PAGER_LAYOUT: parameters.read_pager, parameters.LAYOUT: parameters.read}
LAYOUTS = [*_READERS, *buildings.LAYOUTS]


class ModelFiles:
    """Files that together hold one model, or a part of one to lay over an existing version."""

    def __init__(
        self, files: Sequence[InputFile], options: ReadOptions, warnings: list[str]
    ) -> None:
        found = [
            table
            for file in files
            for member in unpack(file)
            for table in _find_tables(member, options, warnings)
        ]
        self._buildings = [(layout, table) for layout, table in found if layout not in _READERS]
        by_country = [(layout, table) for layout, table in found if layout in _READERS]
        if len(by_country) > 1:
            cause = f"{by_country[0][1].name} holds parameters too; import one model at a time"
            raise FileError(Problem(by_country[1][1].name, cause))
        self._parameters = next((_READERS[layout](table) for layout, table in by_country), None)
        kinds = {
            ANALYTICAL if buildings.is_analytical(layout) else SEMI_EMPIRICAL
            for layout, _ in self._buildings
        }
        kinds |= {self._parameters.kind} if self._parameters else set()
        if len(kinds) > 1:
            names = " and ".join(sorted(kind.name for kind in kinds))
            raise InputError(f"these files mix the kinds {names}; import one model at a time")
        self.kind: Kind = kinds.pop()

    def laid_over(self, base: BuildingTables) -> Parameters:
        """The model, with `base` for the building tables that the files do not replace."""
        tables = buildings.read(self._buildings, base) if self._buildings else base
        return replace(self._parameters or Parameters(self.kind, {}), tables=tables)


def _find_tables(
    file: InputFile, options: ReadOptions, warnings: list[str]
) -> list[tuple[Layout, Table]]:
    if file.starts_with(b"<", b"{"):
        sheets = _xml_sheets(file) if file.starts_with(b"<") else _json_sheets(file)
        options = ReadOptions(decimal="point")
    else:
        sheets = read_sheets(file, options, warnings)
    return find_tables(file.name, sheets, LAYOUTS, options, warnings)


def _xml_sheets(file: InputFile) -> list[Sheet]:
    root = parse_xml(file)
    if root.tag != "models":
        raise file.error(f"the XML holds <{root.tag}>, not PAGER's <models>")
    return [records_sheet("models", [dict(model.attrib) for model in root.iter("model")])]


def _json_sheets(file: InputFile) -> list[Sheet]:
    return [
        records_sheet(name, rows)
        for name, rows in parse_json(file).items()
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
    ]


def write_model(path: Path, model: Parameters, provenance: Mapping[str, Cell], norm: str) -> None:
    """Write in the format that the name's ending asks for. Empirical xlsx and XML are PAGER's."""
    sheets = buildings.to_sheets(model.tables)
    if model.kind is not ANALYTICAL:
        sheets.insert(0, parameters.to_sheet(model))
    match path.suffix.lower():
        case ".json":
            tables = {
                sheet.name: [
                    {
                        key: None if cell == "" else cell
                        for key, cell in zip(sheet.rows[0], row, strict=True)
                    }
                    for row in sheet.rows[1:]
                ]
                for sheet in sheets
            }
            write_file(path, json.dumps({**provenance, **tables}, indent=1, default=str) + "\n")
        case ".csv" if len(sheets) == 1:
            write_file(path, to_csv(sheets[0].rows))
        case ".csv":
            raise RefusedError(
                f"a {model.kind.name} version has several tables; use .xlsx or .json"
            )
        case ".xlsx" if not model.kind.empirical:
            write_file(path, to_xlsx(sheets))
        case ".xlsx":
            records = parameters.to_pager_records(model, norm, workbook=True)
            write_file(path, to_xlsx([records_sheet("Sheet1", records)]))
        case ".xml" if not model.kind.empirical:
            raise RefusedError(
                f"PAGER's XML holds only lognormal curves, and {model.kind.name} versions have "
                "none; use .xlsx or .json"
            )
        case ".xml":
            write_file(path, _to_xml(model, norm))
        case _:
            raise InputError(f"{path}: the name must end in .csv, .json, .xlsx or .xml")


def _to_xml(model: Parameters, norm: str) -> bytes:
    root = ElementTree.Element("models", type=model.kind.name)
    for record in parameters.to_pager_records(model, norm, workbook=False):
        given = {name: str(value) for name, value in record.items() if value is not None}
        ElementTree.SubElement(root, "model", given)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))
