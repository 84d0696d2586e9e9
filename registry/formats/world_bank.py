"""The World Bank's download of GDP per capita in current US$, as xls, CSV or zip."""

import re

import numpy as np

from registry.data.countries import find_country
from registry.formats.records import Contents, Gdp
from registry.formats.reference_tables import MOST_GDP
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout

INDICATOR = "NY.GDP.PCAP.CD"

LAYOUT = Layout(
    "World Bank indicator",
    required=("Country Code", "Indicator Code"),
    spellings={"Indicator Code": ("Series Code",)},
    pattern=lambda key: key[:4] if re.fullmatch(r"\d{4}(yr\d{4})?", key) else None,
    published=True,
)


def is_metadata(member_name: str) -> bool:
    """Whether a file in the Bank's zip only describes the indicator or the countries."""
    return member_name.rpartition("/")[2].startswith(("Metadata_Country_", "Metadata_Indicator_"))


def read(table: Table) -> Contents:
    for row, indicator in enumerate(table.texts("Indicator Code")):
        if indicator != INDICATOR:
            cause = f"{indicator!r} is not GDP per capita in current US$ ({INDICATOR})"
            table.report(row, "Indicator Code", cause)
            table.check()
    codes = [find_country(code) for code in table.texts("Country Code", required=True)]
    years = sorted(filter(str.isdigit, table.cells))
    series = np.array([table.numbers(year, 1, MOST_GDP) for year in years]).T.tolist()
    contents = Contents(LAYOUT.format)
    if not years:
        table.report(0, None, "there are no columns for years")
    table.check()
    for code, values in zip(codes, series, strict=True):
        known = [(int(year), usd) for year, usd in zip(years, values, strict=True) if usd == usd]
        if code is None:
            contents.skipped["a group of countries, or a place with no ISO code"] += 1
        elif not known:
            contents.skipped["no figures"] += 1
        else:
            # The xls and the CSV of one release differ in their last digits.
            contents.figures += [Gdp(code, y, "world-bank", float(f"{v:.8g}")) for y, v in known]
    return contents
