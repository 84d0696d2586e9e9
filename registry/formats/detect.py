"""Recognise a file of earthquakes or reference figures by its content, and read it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from registry.errors import FileError, Problem
from registry.formats import curator, expocat, noaa, pager_products, un_growth, world_bank
from registry.formats import reference_tables as reference
from registry.formats.contents import Contents
from registry.formats.files import InputFile, unpack
from registry.formats.markup import parse_json, parse_xml
from registry.formats.options import ReadOptions
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, find_header, find_tables, read_sheets
from registry.formats.table.sheets import Sheet

# The more particular of two layouts that one header could match comes first.
_READERS: dict[Layout, Callable[[Table], Contents]] = {
    expocat.CSV_LAYOUT: expocat.read_csv,
    expocat.WORKBOOK_LAYOUT: expocat.read_workbook,
    curator.LAYOUT: curator.read,
    curator.DATED_LAYOUT: curator.read,
    noaa.LAYOUT: noaa.read,
    world_bank.LAYOUT: world_bank.read,
    un_growth.LAYOUT: un_growth.read,
    reference.WEALTH: reference.read_wealth,
    reference.GDP: reference.read_gdp,
    reference.ALPHA: reference.read_alpha,
    reference.GROWTH: reference.read_growth,
    reference.REGIONS: reference.read_regions,
}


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
) -> Reading:
    """Read any supported file. `read_map` is offered each first, and takes maps of shaking."""
    reading, problems = Reading([file]), list[Problem]()
    members = unpack(file)
    for member in members:
        try:
            if contents := read_map(member):
                reading.parts.append(contents)
            elif len(members) == 1 or not _is_companion(member, members):
                _read_member(member, members, options, reading)
        except FileError as error:
            problems += error.problems
    if problems:
        raise FileError(problems)
    return reading


def _is_companion(member: InputFile, members: Sequence[InputFile]) -> bool:
    folder, _, name = member.name.rpartition("/")
    in_product = any(other.name == f"{folder}/exposures.json" for other in members)
    is_other_json = name.endswith(".json") and name != "exposures.json"
    return world_bank.is_metadata(name) or (in_product and is_other_json)


def _read_member(
    file: InputFile, members: Sequence[InputFile], options: ReadOptions, reading: Reading
) -> None:
    if file.starts_with(b"<"):
        root = parse_xml(file)
        if root.tag != "pager":
            hint = "; models go in with `model import`" if root.tag == "models" else ""
            raise file.error(f"<{root.tag}> is neither a PAGER product nor a ShakeMap grid{hint}")
        reading.parts.append(pager_products.read_xml(file, root))
    elif file.starts_with(b"{"):
        document = parse_json(file)
        if "population_exposure" not in document:
            raise file.error("this JSON is not the exposures.json of a PAGER product")
        event = _event_file(file, members, reading)
        described = (event, parse_json(event)) if event else None
        reading.parts.append(pager_products.read_json(file, document, described))
    else:
        sheets = read_sheets(file, options, reading.warnings)
        sheets = [sheet for sheet in sheets if not world_bank.is_metadata(sheet.name)]
        problems: list[Problem] = []
        for layout, table in _find_tables(file, sheets, options, reading.warnings):
            try:
                reading.parts.append(_READERS[layout](table))
            except FileError as error:
                problems += error.problems
        if problems:
            raise FileError(problems)


def _find_tables(
    file: InputFile, sheets: Sequence[Sheet], options: ReadOptions, warnings: list[str]
) -> list[tuple[Layout, Table]]:
    try:
        return find_tables(file.name, sheets, [*_READERS], options, warnings)
    except FileError:
        from registry.formats.model_files import LAYOUTS

        if any(find_header(sheet, LAYOUTS) for sheet in sheets):
            raise file.error("these are model parameters; use `model import`") from None
        raise


def _event_file(
    exposures: InputFile, members: Sequence[InputFile], reading: Reading
) -> InputFile | None:
    if exposures.path and (path := exposures.path.with_name("event.json")).exists():
        reading.files.append(InputFile.read(path))
        return reading.files[-1]
    name = f"{exposures.name.rpartition('/')[0]}/event.json"
    return next((member for member in members if member.name == name), None)
