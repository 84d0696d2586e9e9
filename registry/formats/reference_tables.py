"""Plain tables of GDP, α, wealth, population growth and regions."""

import re
from collections.abc import Sequence

import numpy as np

from registry.display import listed
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor
from registry.errors import FileError, Problem
from registry.fitting.sample import WORLD
from registry.formats.contents import Contents
from registry.formats.qualifiers import refuse_qualified
from registry.formats.table.columns import Table
from registry.formats.table.layouts import COUNTRY_SPELLINGS, Layout, header_key

MOST_GDP = 1e7
MOST_ALPHA = 999
MOST_GROWTH = 50
_SMALLEST_USUAL_PERCENT = 0.05
_REGION_KINDS = ("fatality", "economic")
_OF_EARTHQUAKES = re.compile(
    r"death|dead|fatal|killed|casualt|victim|injur|missing|homeless|affected|toll|loss|damage"
    r"|destroyed|quake|disaster|^event|magnitude|^mag$|^mw$|^mmi|intensity|epicent|^depth"
)
_REMARKS = re.compile(r"(notes?|comments?|remarks?|sources?|references?|url|name|number\d+)")
_SPELLINGS = {
    "country": COUNTRY_SPELLINGS,
    "gdp_per_capita": ("gdp", "gdp usd", "per capita gdp", "gdp per capita usd", "pcgdp"),
    "wealth_per_capita": ("wealth", "wealth usd", "per capita wealth", "wealth per capita usd"),
    "alpha": ("α", "wealth factor", "exposure correction factor"),
    "kind": ("model",),
}

GDP = Layout("GDP table", ("country", "year", "gdp_per_capita"), ("source",), _SPELLINGS)
ALPHA = Layout("α table", ("country", "alpha"), (), _SPELLINGS)
WEALTH = Layout(
    "wealth table", ("country", "wealth_per_capita", "gdp_per_capita"), ("year",), _SPELLINGS
)
GROWTH = Layout(
    "growth table", ("country", "from_year", "to_year", "growth_percent"), (), _SPELLINGS
)
REGIONS = Layout("region table", ("region", "country"), ("kind", "role"), _SPELLINGS)


def read_gdp(table: Table) -> Contents:
    _require_evidence(GDP, table)
    sources = table.choices("source", ("curator", "world-bank", "usgs"), default="curator")
    usd = table.numbers("gdp_per_capita", 1, MOST_GDP, required=True).tolist()
    rows = list(map(Gdp, table.country_codes(), _years(table, "year"), sources, usd))
    return _contents(GDP, table, rows, key_length=3)


def read_alpha(table: Table) -> Contents:
    _require_evidence(ALPHA, table)
    alphas = table.numbers("alpha", 0.01, MOST_ALPHA, required=True).tolist()
    return _contents(
        ALPHA, table, list(map(WealthFactor, table.country_codes(), alphas)), key_length=1
    )


def read_wealth(table: Table) -> Contents:
    """α is wealth over GDP, both per capita: Jaiswal and Wald 2011, Table 3."""
    _require_evidence(WEALTH, table)
    wealth = table.numbers("wealth_per_capita", 1, 1e9, required=True)
    alphas = wealth / table.numbers("gdp_per_capita", 1, MOST_GDP, required=True)
    for row in np.flatnonzero((alphas < 0.01) | (alphas > MOST_ALPHA)).tolist():
        table.report(
            row, "wealth_per_capita", f"wealth is {alphas[row]:.3g} times GDP; check units"
        )
    rows = list(map(WealthFactor, table.country_codes(), alphas.tolist()))
    return _contents(WEALTH, table, rows, key_length=1)


def read_growth(table: Table) -> Contents:
    _require_evidence(GROWTH, table)
    rates = table.numbers(
        "growth_percent", -MOST_GROWTH, MOST_GROWTH, required=True, percent=True
    ).tolist()
    if any(rates) and max(map(abs, rates)) < _SMALLEST_USUAL_PERCENT:
        table.warn("every rate is near zero; they are read as percent, so 1.5 % is 1.5, not 0.015")
    years = _years(table, "from_year"), _years(table, "to_year")
    rows = list(map(Growth, table.country_codes(), *years, rates))
    for at, row in enumerate(rows):
        if row.to_year <= row.from_year:
            table.report(at, "to_year", "the period must end after it starts")
    return _contents(GROWTH, table, rows, key_length=2)


def read_regions(table: Table) -> Contents:
    _require_evidence(REGIONS, table)
    kinds = table.choices("kind", _REGION_KINDS, default=_REGION_KINDS[0])
    roles = table.choices("role", ("member", "feeder", "removed"), default="member")
    names = table.labels("region", required=True, longest=100)
    rows = list(map(RegionMember, kinds, names, table.country_codes(), roles))
    homes: dict[tuple[str, str], str] = {}
    for at, (kind, region, country, role) in enumerate(rows):
        if len(region) <= 2 or region == WORLD:
            table.report(
                at, "region", f"a region's name needs three letters, and cannot be {WORLD}"
            )
        if role == "member" and (home := homes.setdefault((kind, country), region)) != region:
            table.report(at, "role", f"{country} is a member of {home}; it can only feed others")
    if "kind" in table:
        table.texts("kind", required=True)
        return _contents(REGIONS, table, rows, key_length=3)
    table.warn("there is no column `kind`, so these regions are for fatality and economic alike")
    contents = _contents(REGIONS, table, rows, key_length=3)
    contents.figures += [row._replace(kind=_REGION_KINDS[1]) for row in dict.fromkeys(rows)]
    return contents


def _require_evidence(layout: Layout, table: Table) -> None:
    """Many tables have these few columns among their own, so the others must not gainsay them."""
    keys = {header: header_key(header) for header in table.unknown}
    if {"theta", "zeta"} & set(keys.values()):
        raise FileError(Problem(table.name, "these are model parameters; use `model import`"))
    others = [header for header, key in keys.items() if not _REMARKS.fullmatch(key)]
    of_earthquakes = [header for header in others if _OF_EARTHQUAKES.search(keys[header])]
    # Any list of places has a country and a region. Ours are told by their kind or role.
    is_bare = layout is REGIONS and len(table.cells) == len(layout.required)
    if of_earthquakes:
        cause = (
            f"this is a table of earthquakes or losses ({listed(of_earthquakes)}), not a "
            f"{layout.format}; it needs the columns event_id, country, and a time in UTC"
        )
        raise FileError(Problem(table.name, cause, table.header_row))
    if len(others) > (0 if is_bare else len(table.cells)):
        cause = (
            f"it has the columns of a {layout.format}, but also {listed(others)}; "
            f"if it is a {layout.format}, remove those"
        )
        raise FileError(Problem(table.name, cause, table.header_row))
    refuse_qualified(table)


def _years(table: Table, column: str) -> list[int]:
    years = table.numbers(column, 1000, 2200, required=True, whole=True)
    return [int(year) for year in np.nan_to_num(years).tolist()]


def _contents(
    layout: Layout,
    table: Table,
    rows: Sequence[Gdp | WealthFactor | Growth | RegionMember],
    key_length: int,
) -> Contents:
    kept = table.distinct((row[:key_length] for row in rows), rows, "entry")
    table.check()
    return Contents(layout.format, figures=[rows[at] for at in kept])
