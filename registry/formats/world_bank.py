"""The World Bank's GDP per capita in current US$: its download, DataBank's, and its API's reply."""

import math
import re
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.domain.countries import find_country
from registry.domain.reference import Gdp
from registry.formats.contents import Contents
from registry.formats.files import InputFile
from registry.formats.markup import Fields
from registry.formats.options import ReadOptions
from registry.formats.reference_tables import MOST_GDP
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, find_header, header_key
from registry.formats.table.sheets import Sheet

INDICATOR = "NY.GDP.PCAP.CD"
_METADATA = re.compile(r"^Metadata(_Country_|_Indicator_| - )|(Series|Country) - Metadata")
_DATABANK_NOTES = ("Data from database:", "Last Updated:")
_SPELLINGS = {"Indicator Code": ("Series Code",), "Time": ("Year",)}

LAYOUT = Layout(
    "World Bank indicator",
    required=("Country Code", "Indicator Code"),
    optional=("Time", "Value"),
    spellings=_SPELLINGS,
    pattern=lambda key: key[:4] if re.fullmatch(r"\d{4}(yr\d{4})?", key) else None,
    published=True,
    notes=_DATABANK_NOTES,
)
BY_YEAR_LAYOUT = Layout(
    LAYOUT.format,
    required=("Country Code", "Time", "figure"),
    spellings=_SPELLINGS,
    pattern=lambda key: "figure" if key.endswith(header_key(INDICATOR)) else None,
    published=True,
    notes=_DATABANK_NOTES,
)
_METADATA_LAYOUTS = (
    Layout("countries", ("Country Code", "Region", "IncomeGroup")),
    Layout("indicator", ("INDICATOR_CODE", "SOURCE_NOTE")),
)


def is_metadata(name: str) -> bool:
    """Whether a file or sheet of the Bank's only describes the indicator or the countries.

    The countries' has a column Region, and would pass for a table of our regions.
    """
    return bool(_METADATA.search(name))


def is_metadata_sheet(sheet: Sheet) -> bool:
    first_row = Sheet(sheet.name, sheet.rows[:1])
    return is_metadata(sheet.name) or bool(find_header(first_row, _METADATA_LAYOUTS))


def read(table: Table) -> Contents:
    """A column for each year, or a row for each with the columns Time and Value."""
    if "Time" in table and "Value" in table:
        table.rename("Value", "figure")
        return read_by_year(table)
    years = sorted(filter(str.isdigit, table.cells))
    if not years:
        table.report_header(None, "there are no columns for years")
    codes = _keep_countries(table)
    series = np.array([_dollars(table, year) for year in years]).T.tolist()
    figures = [
        _gdp(code, int(year), usd)
        for code, values in zip(codes, series, strict=True)
        for year, usd in zip(years, values, strict=True)
        if not math.isnan(usd)
    ]
    if empty := sum(all(map(math.isnan, values)) for values in series):
        table.skipped["no figures"] += empty
    return Contents(LAYOUT.format, figures=[*figures])


def read_by_year(table: Table) -> Contents:
    codes = _keep_countries(table)
    years = table.numbers("Time", 1000, 2200, required=True, whole=True).tolist()
    rows = list(zip(codes, years, _dollars(table, "figure").tolist(), strict=True))
    figures = [_gdp(code, int(year), usd) for code, year, usd in rows if not math.isnan(year + usd)]
    if empty := sum(cell == "" for cell in table.cells["figure"]):
        table.skipped["no figures"] += empty
    return Contents(LAYOUT.format, figures=[*figures])


def reply_table(file: InputFile, document: object, warnings: list[str]) -> Table | None:
    """A reply of the API as a table for `read`, with or without its paging; None for other JSON."""
    match document:
        case [{"page": page, "pages": pages}, list(rows)]:
            if str(pages) != "1":
                warnings.append(
                    f"{file.name}: this is page {page} of {pages}; `sync world-bank` loads them all"
                )
        case [{"countryiso3code": _}, *_]:
            rows = list(document)
        case _:
            return None
    records = [Fields(file, "a row of the reply", row) for row in rows]
    columns: dict[str, Any] = {
        # The two letters of `country` will not do: EU is the European Union there.
        "Country Code": [record.text("countryiso3code") or "-" for record in records],
        "Indicator Code": [
            Fields(file, "indicator", record.values.get("indicator")).required_text("id")
            for record in records
        ],
        "Time": [record.text("date") for record in records],
        "Value": [record.text("value") for record in records],
    }
    headers = dict(zip(columns, ("countryiso3code", "indicator", "date", "value"), strict=True))
    numbers, options = range(1, len(rows) + 1), ReadOptions(decimal="point")
    return Table(
        file.name, numbers, options, warnings, cells=columns, headers=headers, published=True
    )


def _keep_countries(table: Table) -> list[str]:
    """Leave out the rows of groups and of other indicators; the country of each that stays."""
    places = table.texts("Country Code")
    indicators = [INDICATOR if place else "" for place in places]
    if "Indicator Code" in table:
        indicators = [text.upper() for text in table.texts("Indicator Code")]
    for row, (place, indicator) in enumerate(zip(places, indicators, strict=True)):
        if bool(place) != bool(indicator):
            table.report(row, "Indicator Code" if place else "Country Code", "a value is needed")
    if INDICATOR not in indicators and (other := next(filter(None, indicators), None)):
        cause = f"{other!r} is not GDP per capita in current US$ ({INDICATOR})"
        table.report(indicators.index(other), "Indicator Code", cause)
    table.check()
    codes = list(map(find_country, places))

    def reason(code: str | None, indicator: str) -> str | None:
        if indicator != INDICATOR:
            return "another indicator" if indicator else "neither a country nor an indicator"
        return None if code else "a group of countries, or a place with no ISO code"

    return [codes[row] or "" for row in table.skip_rows(list(map(reason, codes, indicators)))]


def _dollars(table: Table, column: str) -> Floats:
    return table.numbers(column, 1, MOST_GDP, skip_implausible=True)


def _gdp(code: str, year: int, usd: float) -> Gdp:
    # The xls and the CSV of one release differ in their last digits.
    return Gdp(code, year, "world-bank", float(f"{usd:.8g}"))
