"""The UN's World Population Prospects: growth rates by five-year period, or from 2022 by year."""

import csv
import re
from collections.abc import Sequence
from statistics import median

from registry.data import FOLDER
from registry.domain.countries import find_country
from registry.domain.reference import Growth
from registry.errors import FileError, Problem
from registry.formats.contents import Contents
from registry.formats.reference_tables import MOST_GROWTH
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout, header_key
from registry.formats.table.sheets import cell_text

ADVICE = (
    "load the UN's Demographic Indicators, or a table with the columns country, from_year, "
    "to_year and growth_percent"
)
_VARIANTS = ("estimates", "medium", "mediumvariant")
_FIRST_GROUP_CODE = 900
_GROWTH_TITLE = re.compile(r"rate of population change|population growth|growth rate", re.I)
_PART_TITLE = re.compile(r"\b(urban|rural|natural)\b", re.I)
_OTHER_TITLE = re.compile(
    r"^file \w+/|\b(births?|deaths?|fertility|mortality|expectancy|migra\w+|natural|ratio|age"
    r"|reproduction|density|urban|rural|thousands)\b",
    re.I,
)
# In percentage points, the median distance from the bundled rates that an edition may have.
_MOST_REVISION, _MOST_REVISION_OF_A_FEW, _A_FEW = 0.3, 1.0, 100
_SPELLINGS = {
    "Country code": ("Location code", "LocID"),
    "ISO3": ("ISO3 Alpha-code", "ISO3_code"),
    "Year": ("Time", "Reference date (1 January - 31 December)"),
    "rate": ("Population Growth Rate (percentage)", "PopGrowthRate", "GrowthRate"),
}

LAYOUT = Layout(
    "UN population growth",
    required=("Index", "Variant", "Country code"),
    pattern=lambda key: f"{key[:4]}-{key[4:]}" if re.fullmatch(r"\d{8}", key) else None,
    published=True,
)
INDICATORS_LAYOUT = Layout(
    LAYOUT.format,
    required=("Variant", "Country code", "Year", "rate"),
    optional=("ISO3",),
    spellings=_SPELLINGS,
    published=True,
)


def read(table: Table) -> Contents:
    """A column for each period. All of the UN's indicators share this header."""
    periods = sorted(name for name in table.cells if name[0].isdigit())
    titled = _is_titled_growth(table, periods)
    if not periods or any(period[5:] <= period[:4] for period in periods):
        table.report_header(None, f"there are no columns for periods such as 1950-1955; {ADVICE}")
    codes = _keep_countries(table)
    rates = [
        Growth(code, int(period[:4]), int(period[5:]), rate)
        for period in periods
        for code, rate in zip(codes, _rates(table, period, MOST_GROWTH), strict=True)
        if rate is not None
    ]
    if not titled:
        _compare_with_known_rates(table, rates)
    return Contents(LAYOUT.format, figures=[*sorted(rates)])


def read_indicators(table: Table) -> Contents:
    """A row for each country and year, or period, with the growth rate among other columns."""
    codes, rates = _keep_countries(table), []
    years = [re.fullmatch(r"(\d{4})(?:[.,]0|[-–](\d{4}))?", text) for text in table.texts("Year")]
    percents = _rates(table, "rate", 2 * MOST_GROWTH)
    for row, (code, year, rate) in enumerate(zip(codes, years, percents, strict=True)):
        if not year or (year[2] and year[2] <= year[1]):
            table.report(row, "Year", "a year such as 2020 is needed")
        elif rate is not None:
            rates.append(Growth(code, int(year[1]), int(year[2] or int(year[1]) + 1), rate))
    return Contents(LAYOUT.format, figures=[*_evened_out(table, sorted(rates))])


def _rates(table: Table, column: str, most: float) -> list[float | None]:
    return optional(table.numbers(column, -most, most, percent=True, skip_implausible=True))


def _keep_countries(table: Table) -> list[str]:
    """Leave out the rows of groups and of other projections; the country of each that stays."""
    numbers = table.numbers("Country code", 1, 1e9, required=True, whole=True).tolist()
    variants, letters = table.texts("Variant", required=True), table.texts("ISO3")
    table.check()
    codes = [
        find_country(alpha3) or find_country(int(number)) if number < _FIRST_GROUP_CODE else None
        for number, alpha3 in zip(numbers, letters, strict=True)
    ]
    reasons = [
        "a projection other than the medium one"
        if header_key(variant) not in _VARIANTS
        else (None if code else "a group of countries, or a place with no ISO code")
        for variant, code in zip(variants, codes, strict=True)
    ]
    return [codes[row] or "" for row in table.skip_rows(reasons)]


def _is_titled_growth(table: Table, periods: Sequence[str]) -> bool:
    """Whether the title names the growth rate. One that names another indicator is an error."""
    titles = [cell_text(cell) for row in table.above_header for cell in row if cell_text(cell)]
    # The UN's caption stands over the columns of figures, after those that name the place.
    captions = [cell_text(cell) for row in table.above_header[-1:] for cell in row[3:]]
    titles = [*filter(None, captions)] or titles
    if any(_GROWTH_TITLE.search(title) and not _PART_TITLE.search(title) for title in titles):
        return True
    others = titles if any(captions) else list(filter(_OTHER_TITLE.search, titles))
    if periods and others:
        cause = f"this table of the UN's holds {others[0][:99]!r}, not population growth; {ADVICE}"
        raise FileError(Problem(table.file, cause))
    return False


def _compare_with_known_rates(table: Table, rates: Sequence[Growth]) -> None:
    """With its title cut off, only its figures tell growth from fertility or births."""
    with (FOLDER / "growth.csv").open(encoding="utf-8", newline="") as file:
        known = {(row[0], row[1]): row[3] for row in csv.reader(file)}
    gaps = [
        abs(rate.percent - float(known[key]))
        for rate in rates
        if (key := (rate.country, str(rate.from_year))) in known
    ]
    if gaps and median(gaps) > (_MOST_REVISION if len(gaps) > _A_FEW else _MOST_REVISION_OF_A_FEW):
        cause = (
            "no title names this table's indicator, and its figures are far from the UN's known "
            f"rates of population growth; {ADVICE}"
        )
        raise FileError(Problem(table.file, cause))
    table.warn("no title names this table's indicator; it is read as growth in percent a year")


def _evened_out(table: Table, rates: Sequence[Growth]) -> list[Growth]:
    """A year of flight can pass the limit of a rate. It then shares one with the next year."""
    evened: list[Growth] = []
    for rate in rates:
        last = evened[-1] if evened else rate
        if abs(last.percent) > MOST_GROWTH and (last.country, last.to_year) == rate[:2]:
            total = sum(part.percent * (part.to_year - part.from_year) for part in (last, rate))
            mean = total / (rate.to_year - last.from_year)
            evened[-1] = last._replace(to_year=rate.to_year, percent=mean)
        else:
            evened.append(rate)
    kept = [rate for rate in evened if abs(rate.percent) <= MOST_GROWTH]
    if len(kept) < len(evened):
        table.skipped[f"a rate beyond ±{MOST_GROWTH} % a year"] += len(evened) - len(kept)
    return kept
