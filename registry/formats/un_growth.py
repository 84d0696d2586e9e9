"""The UN's World Population Prospects workbook of growth rates, in five-year periods."""

import re

from registry.domain.countries import find_country
from registry.domain.reference import Growth
from registry.formats.contents import Contents
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout

_VARIANTS = ("estimates", "medium variant")
_FIRST_GROUP_CODE = 900

LAYOUT = Layout(
    "UN population growth",
    required=("Index", "Variant", "Country code"),
    pattern=lambda key: f"{key[:4]}-{key[4:]}" if re.fullmatch(r"\d{8}", key) else None,
    published=True,
)


def read(table: Table) -> Contents:
    periods = sorted(name for name in table.cells if name[0].isdigit())
    rates = [optional(table.numbers(period, -50, 50, percent=True)) for period in periods]
    numbers = table.numbers("Country code", 1, 99_999, required=True, whole=True).tolist()
    if not periods or any(period[5:] <= period[:4] for period in periods):
        table.report_header(None, "there are no columns for periods such as 1950-1955")
    table.check()
    contents = Contents(LAYOUT.format)
    for row, variant in enumerate(table.texts("Variant")):
        code = find_country(int(numbers[row])) if numbers[row] < _FIRST_GROUP_CODE else None
        if variant.lower() not in _VARIANTS:
            contents.skipped["a projection other than the medium one"] += 1
        elif code is None:
            contents.skipped["a group of countries, or a place with no ISO code"] += 1
        else:
            contents.figures += [
                Growth(code, int(period[:4]), int(period[5:]), rate)
                for period, column in zip(periods, rates, strict=True)
                if (rate := column[row]) is not None
            ]
    return contents
