"""The World Bank's download of GDP per capita in current US$, as xls, CSV or zip."""

import math
import re

import numpy as np

from registry.domain.countries import find_country
from registry.domain.reference import Gdp
from registry.formats.contents import Contents
from registry.formats.reference_tables import MOST_GDP
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout

INDICATOR = "NY.GDP.PCAP.CD"
_METADATA = ("Metadata_Country_", "Metadata_Indicator_", "Metadata - Countries")

LAYOUT = Layout(
    "World Bank indicator",
    required=("Country Code", "Indicator Code"),
    spellings={"Indicator Code": ("Series Code",)},
    pattern=lambda key: key[:4] if re.fullmatch(r"\d{4}(yr\d{4})?", key) else None,
    published=True,
)


def is_metadata(name: str) -> bool:
    """Whether a file or sheet of the Bank's only describes the indicator or the countries.

    The countries' has a column Region, and would pass for a table of our regions.
    """
    return name.startswith(_METADATA)


def read(table: Table) -> Contents:
    places, indicators = table.texts("Country Code"), table.texts("Indicator Code")
    for row, (place, indicator) in enumerate(zip(places, indicators, strict=True)):
        if indicator and not place:
            table.report(row, "Country Code", "a value is needed")
        # DataBank ends its files with notes, which have neither.
        if place and indicator != INDICATOR:
            cause = f"{indicator!r} is not GDP per capita in current US$ ({INDICATOR})"
            table.report(row, "Indicator Code", cause)
            table.check()
    years = sorted(filter(str.isdigit, table.cells))
    series = np.array([table.numbers(year, 1, MOST_GDP) for year in years]).T.tolist()
    contents = Contents(LAYOUT.format)
    if not years:
        table.report_header(None, "there are no columns for years")
    table.check()
    for place, values in zip(places, series, strict=True):
        code = find_country(place)
        known = [
            (int(year), usd) for year, usd in zip(years, values, strict=True) if not math.isnan(usd)
        ]
        if code is None:
            contents.skipped["a group of countries, or a place with no ISO code"] += 1
        elif not known:
            contents.skipped["no figures"] += 1
        else:
            # The xls and the CSV of one release differ in their last digits.
            contents.figures += [Gdp(code, y, "world-bank", float(f"{v:.8g}")) for y, v in known]
    return contents
