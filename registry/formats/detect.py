"""Recognise a file of earthquakes or reference figures by its content, and read it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from registry.errors import FileError, Problem
from registry.formats import (
    curator,
    epicentres,
    expocat,
    noaa,
    other_kinds,
    pager_products,
    un_growth,
    world_bank,
)
from registry.formats import reference_tables as reference
from registry.formats.companions import DATA_SUFFIXES, describing_files, unread_members
from registry.formats.contents import Contents
from registry.formats.files import InputFile, unpack
from registry.formats.markup import parse_any_json, parse_json, parse_xml
from registry.formats.options import ReadOptions
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, find_tables, read_sheets

_Readers = Mapping[Layout, Callable[[Table], Contents]]

_EXPOCAT: _Readers = {
    expocat.CSV_LAYOUT: expocat.read_csv,
    expocat.WORKBOOK_LAYOUT: expocat.read_workbook,
}
_FIGURES: _Readers = {
    world_bank.LAYOUT: world_bank.read,
    world_bank.BY_YEAR_LAYOUT: world_bank.read_by_year,
    un_growth.INDICATORS_LAYOUT: un_growth.read_indicators,
    un_growth.LAYOUT: un_growth.read,
    reference.WEALTH: reference.read_wealth,
    reference.GDP: reference.read_gdp,
    reference.ALPHA: reference.read_alpha,
    reference.GROWTH: reference.read_growth,
    reference.REGIONS: reference.read_regions,
}
# The more particular of two layouts that one header could match comes first.
_TO_LOAD: _Readers = {
    **_EXPOCAT,
    curator.LAYOUT: curator.read,
    noaa.LAYOUT: noaa.read,
    epicentres.COMCAT_LAYOUT: epicentres.refuse_to_load,
    curator.CORRECTIONS_LAYOUT: curator.read,
    epicentres.LAYOUT: epicentres.refuse_to_load,
    **_FIGURES,
}
_TO_ESTIMATE: _Readers = {
    **_EXPOCAT,
    curator.LAYOUT: curator.read_to_estimate,
    noaa.LAYOUT: noaa.read_epicentres,
    epicentres.COMCAT_LAYOUT: epicentres.read_comcat,
    epicentres.LAYOUT: epicentres.read,
    **_FIGURES,
}
_JSON_LIST = re.compile(rb"\[[\s\0]*[][{]")


@dataclass
class Reading:
    """What came of one input: a workbook or an archive can hold several parts."""

    files: list[InputFile]
    """The input, and any file beside it that was read with it."""
    parts: list[Contents] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_contents(
    file: InputFile,
    options: ReadOptions,
    read_map: Callable[[InputFile], Contents | None] = lambda file: None,
    *,
    to_estimate: bool = False,
) -> Reading:
    """Read any supported file. `read_map` is offered each first, and takes maps of shaking.

    Only a file that is read `to_estimate` gives epicentres.
    """
    readers = _TO_ESTIMATE if to_estimate else _TO_LOAD
    reading, problems = Reading([file]), list[Problem]()
    members = unpack(file)
    passed_over = unread_members([PurePath(member.name) for member in members], reading.warnings)
    # An archive may hold pictures and notes too. They are no fault if it also holds figures.
    extras: list[Problem] = []
    for member in members:
        if PurePath(member.name) in passed_over:
            continue
        faults = problems
        try:
            if cause := other_kinds.of_binary(member):
                raise member.error(cause)
            if contents := read_map(member):
                reading.parts.append(contents)
                continue
            if PurePath(member.name).suffix.lower() not in {"", *DATA_SUFFIXES}:
                faults = extras
            reading.parts += _read_member(member, members, options, reading, readers)
        except FileError as error:
            faults += error.problems
    if problems or not reading.parts:
        raise FileError(problems or extras)
    reading.warnings += [f"{problem}; the file was passed over" for problem in extras]
    return reading


def _read_member(
    file: InputFile,
    members: Sequence[InputFile],
    options: ReadOptions,
    reading: Reading,
    readers: _Readers,
) -> list[Contents]:
    if file.starts_with(b"<"):
        return [_read_xml(file)]
    if file.starts_with(b"{") or (file.starts_with(b"[") and _JSON_LIST.search(file.data[:400])):
        return _read_json(file, members, reading)
    sheets = read_sheets(file, options, reading.warnings)
    figures = [sheet for sheet in sheets if not world_bank.is_metadata_sheet(sheet)]
    layouts = [*other_kinds.LOOK_ALIKES, *readers]
    try:
        tables = find_tables(file.name, figures, layouts, options, reading.warnings)
    except FileError:
        if cause := other_kinds.of_sheets(figures or sheets):
            raise file.error(cause) from None
        raise
    return _read_tables(tables, readers)


def _read_tables(tables: Iterable[tuple[Layout, Table]], readers: _Readers) -> list[Contents]:
    parts, problems = [], list[Problem]()
    for layout, table in tables:
        try:
            parts.append(readers[layout](table))
            table.check()
            parts[-1].skipped.update(table.skipped)
        except FileError as error:
            problems += error.problems
    if problems:
        raise FileError(list(dict.fromkeys(problems)))
    return parts


def _read_xml(file: InputFile) -> Contents:
    root = parse_xml(file)
    if root.tag != "pager":
        raise file.error(other_kinds.of_xml(file, root.tag))
    return pager_products.read_xml(file, root)


def _read_json(file: InputFile, members: Sequence[InputFile], reading: Reading) -> list[Contents]:
    document = parse_any_json(file)
    if table := world_bank.reply_table(file, document, reading.warnings):
        return _read_tables([(world_bank.LAYOUT, table)], _FIGURES)
    if not isinstance(document, dict) or "population_exposure" not in document:
        raise file.error(other_kinds.of_json(document))
    event = _describing_file(file, members, reading)
    if event and event.starts_with(b"<"):
        exposures = pager_products.read_json(file, document, None)
        return [pager_products.with_origin(exposures, _read_xml(event))]
    return [pager_products.read_json(file, document, (event, parse_json(event)) if event else None)]


def _describing_file(
    exposures: InputFile, members: Sequence[InputFile], reading: Reading
) -> InputFile | None:
    given = reading.files[0]
    if given.path and exposures.name == given.name:
        # Exposures under another name do not take the earthquake of those beside them.
        rival = given.path.with_name("exposures.json")
        if "exposures" not in given.path.name and rival.exists():
            return None
        for path in map(Path, describing_files(given.path)):
            if path.is_file():
                reading.files.append(InputFile.read(path))
                return reading.files[-1]
    packed = {PurePath(member.name): member for member in members}
    found = (packed.get(path) for path in describing_files(PurePath(exposures.name)))
    return next(filter(None, found), None)
