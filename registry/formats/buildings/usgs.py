"""PAGER's four semi_*.xlsx workbooks, as they come. Their known faults are mended aloud."""

from collections.abc import Callable, Sequence

import numpy as np

from registry.domain.building_tables import OCCUPANCIES, SETTINGS, Inventory, Workforce
from registry.domain.countries import find_country
from registry.errors import Problem
from registry.formats.buildings import plain
from registry.formats.buildings.cells import LONGEST_NAME
from registry.formats.buildings.entries import Imported
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, header_key

_SPELLINGS = {
    "country": ("CountryCode",),
    "country_name": ("CountryName",),
    "working": ("WorkForceTotal",),
    "agriculture": ("WorkForceAgricultural",),
    "industry": ("WorkForceIndustrial",),
    "services": ("WorkForceServices",),
    "deaths_day": ("CasualtyDay",),
    "deaths_night": ("CasualtyNight",),
    **plain.STEP_SPELLINGS,
}
_TYPE_COLUMN = "share of "

# None is `published`: a country's sheet with a mistyped header must not be passed over unsaid.
WORKFORCE = Layout("PAGER workforce table", Workforce._fields, ("country_name",), _SPELLINGS)
COLLAPSE = Layout(
    "PAGER collapse table", ("building_code", *plain.WHOLE_STEPS), plain.HALF_STEPS, _SPELLINGS
)
CASUALTY = Layout(
    "PAGER casualty table", ("building_code", "deaths_day", "deaths_night"), (), _SPELLINGS
)
DESCRIPTIONS = Layout(
    "PAGER inventory",
    ("Code", "ShortDescription"),
    ("OperationalDescription", "LongDescription"),
)
INVENTORY = Layout(
    "PAGER inventory",
    ("CountryCode", "CountryName"),
    pattern=lambda key: _TYPE_COLUMN + key if key else None,
)
# The inventory takes any other column for a building type, so it is tried last.
LAYOUTS = (WORKFORCE, COLLAPSE, CASUALTY, DESCRIPTIONS, INVENTORY)

_GROUPS = {header_key(s + o): (s, o) for s in SETTINGS for o in OCCUPANCIES}
_ANTILLES, _ANTARCTICA = "AN", "AQ"
# The one inventory sheet that lists these countries gives each its forerunner's shares.
_FORERUNNERS = {"BQ": _ANTILLES, "CW": _ANTILLES, "SX": _ANTILLES, "SS": "SD"}
_LEFT_OUT = {
    _ANTILLES: "AN, the Netherlands Antilles, is no longer a country and was left out",
    _ANTARCTICA: "AQ, Antarctica, has no buildings and was left out",
}

_Warn = Callable[[Table, str], None]


def read(found: Sequence[tuple[Layout, Table]], imported: Imported) -> None:
    said: set[str] = set()

    def warn_once(table: Table, text: str) -> None:
        if text not in said:
            said.add(text)
            table.warn(text)

    inventories = [table for layout, table in found if layout is INVENTORY]
    for table in inventories:
        table.rename("CountryCode", "country")
        table.rename("CountryName", "country_name")
    listed = {code for table in inventories for code in table.texts("country")}
    for layout, table in found:
        if layout is INVENTORY:
            _read_inventory(table, imported, listed, warn_once)
        elif layout is WORKFORCE:
            _mend_namibia(table, warn_once)
            plain.read_workforce(table, imported)
        elif layout is not DESCRIPTIONS:
            _read_rates(layout, table, imported, warn_once)


def is_known_empty(layout: Layout, table: Table) -> bool:
    """Antarctica's sheets of rates have a header and nothing else."""
    empty = not len(table) and not table.problems
    return empty and layout in (COLLAPSE, CASUALTY) and table.sheet == _ANTARCTICA


def _mend_namibia(table: Table, warn: _Warn) -> None:
    codes = table.texts("country")
    for row, name in enumerate(table.texts("country_name")):
        if not codes[row] and name == "Namibia":
            codes[row] = "NA"
            warn(table, "Namibia's code is blank and was read as NA")
    table.cells["country"] = codes


def _read_rates(layout: Layout, table: Table, imported: Imported, warn: _Warn) -> None:
    if table.sheet == _ANTILLES or is_known_empty(layout, table):
        warn(table, _LEFT_OUT[table.sheet])
    elif code := find_country(table.sheet):
        table.rename("building_code", "building_type")
        table.cells["country"] = [code] * len(table)
        (plain.read_damage if layout is COLLAPSE else plain.read_casualty)(table, imported)
    else:
        cause = f"a {layout.format} must be a workbook's sheet that is named for its country"
        table.problems.append(Problem(table.name, cause))


def _read_inventory(table: Table, imported: Imported, listed: set[str], warn: _Warn) -> None:
    group = _GROUPS.get(header_key(table.sheet))
    columns = [column for column in table.cells if column.startswith(_TYPE_COLUMN)]
    if group is None or not columns:
        cause = (
            "a table with CountryCode and CountryName must be PAGER's workforce table, or a sheet "
            "of its inventory, named like UrbanResidential and with a column for each building type"
        )
        table.problems.append(Problem(table.name, cause))
        return
    types = [table.headers[column][:LONGEST_NAME] for column in columns]
    shares = np.column_stack([_shares_or_zero(table, column) for column in columns])
    rows, positions = [], []
    for at, code in _inventory_countries(table, listed, warn):
        if code == _ANTARCTICA and not shares[at].any():
            warn(table, _LEFT_OUT[code])
            continue
        # An empty row keeps one share, so that its sum is refused.
        for column in np.flatnonzero(shares[at]).tolist() or [0]:
            rows.append(Inventory(code, *group, types[column], float(shares[at, column])))
            positions.append(at)
    imported.inventory.add(table, rows, positions)


def _shares_or_zero(table: Table, column: str) -> list[float]:
    values = table.numbers(column, 0, 1).tolist()
    return [0.0 if cell == "" else v for cell, v in zip(table.cells[column], values, strict=True)]


def _inventory_countries(table: Table, listed: set[str], warn: _Warn) -> list[tuple[int, str]]:
    """Each country with its row, which may be a forerunner's."""
    _mend_namibia(table, warn)
    texts = table.texts("country")
    # Any real code stands in for AN, which is dropped below and is not to be reported.
    table.cells["country"] = [_ANTARCTICA if text == _ANTILLES else text for text in texts]
    found = [(at, c) for at, c in enumerate(table.country_codes()) if texts[at] != _ANTILLES]
    if _ANTILLES in texts:
        warn(table, _LEFT_OUT[_ANTILLES])
    for old in dict.fromkeys(_FORERUNNERS.values()):
        heirs = [c for c in _FORERUNNERS if _FORERUNNERS[c] == old and c in listed - set(texts)]
        if heirs and old in texts:
            found += [(texts.index(old), heir) for heir in heirs]
            warn(table, f"the row of {old} was used where a sheet lacks {', '.join(heirs)}")
    return found
