"""Estimate a whole DataFrame at once, with no Python work for each row."""

import math
from typing import Any

import numpy as np
import pandas as pd

from registry.arrays import Floats, Ints
from registry.catalog.reference import GdpSeries
from registry.db.connection import Database
from registry.domain.countries import find_country, stand_ins, unknown_country
from registry.domain.kinds import ECONOMIC, FATALITY
from registry.domain.models import Model
from registry.domain.us_regions import US_CODES, US_PARTS, us_region
from registry.errors import FileError, InputError, Problem
from registry.estimation.chosen_versions import choose_versions, read_models
from registry.estimation.request import Request
from registry.estimation.rounded_steps import RoundedVersions
from registry.estimation.rows import NO_COUNTRY, Rows
from registry.estimation.settling import US_NOTE
from registry.formats import curator, event_times
from registry.formats.event_columns import read_people
from registry.formats.options import ReadOptions
from registry.formats.qualifiers import refuse_qualified
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout, name_columns
from registry.loss.alerts import ALERTS, RANGE_NAMES

_NAME = "DataFrame"
_LAYOUT = Layout(
    curator.LAYOUT.format,
    ("country",),
    (*curator.LAYOUT.required, *curator.LAYOUT.optional, "year"),
    curator.LAYOUT.spellings,
    curator.LAYOUT.pattern,
)


def estimate_frame(
    database: Database, frame: pd.DataFrame, request: Request, warnings: list[str]
) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError("`estimate_table` takes a DataFrame; `estimate` takes files")
    index = frame.index
    if any(_LAYOUT.column(name) for name in index.names if name and name not in frame):
        frame = frame.reset_index()
    # Rows are numbered as in a file, under the header.
    table = Table(_NAME, range(2, len(frame) + 2), ReadOptions(), warnings)
    has_zones = any(_LAYOUT.column(name) in event_times.LOCAL for name in frame.columns)
    columns: list[Any] = [_cells(column, has_zones=has_zones) for _, column in frame.items()]
    name_columns(table, _LAYOUT, [str(name) for name in frame.columns], columns)
    rows, first = _rows(table, request)
    with database.reading() as connection:
        versions = sorted(choose_versions(connection, request), key=lambda version: version.kind)
        if [version.kind for version in versions] != [ECONOMIC.name, FATALITY.name]:
            raise InputError("a table takes one version of each empirical kind; use `estimate`")
        economic, fatality = read_models(connection, versions, rows.countries)
        series = GdpSeries.current(connection, rows.countries)
        rounded = RoundedVersions(connection)
    in_half_steps = _countries_in_half_steps(rows) if rounded else []
    for model in (fatality, economic):
        warnings += model.stand_in_notes(rows.countries)
        if in_half_steps:
            warnings += rounded.warnings(model, in_half_steps)
    result: dict[str, Any] = {
        name: frame[table.headers[name]].array[first]
        for name in ("event_id", "area")
        if name in table
    }
    result |= _columns(fatality, rows)
    result |= _columns(economic, rows, request.gdp or _gdp_per_capita(table, rows, series))
    levels = [result[f"{kind.name}_alert"].codes for kind in (FATALITY, ECONOMIC)]
    result["alert"] = _alerts(np.maximum(*levels))
    return pd.DataFrame(result, index=index[first], copy=False)


def _countries_in_half_steps(rows: Rows) -> list[str]:
    in_half_steps = rows.people[:, rows.mmi % 1 > 0].any(axis=1)
    return [rows.countries[at] for at in np.unique(rows.country[in_half_steps])]


def _cells(column: "pd.Series[Any]", *, has_zones: bool) -> Any:
    """With `has_zones`, times keep their own zone, so that no other is applied to them."""
    if isinstance(column.dtype, pd.DatetimeTZDtype) and not has_zones:
        column = column.dt.tz_convert(None)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufM":
        return column.to_numpy()
    return np.asarray(column.array, dtype=object)


def _rows(table: Table, request: Request) -> tuple[Rows, Ints]:
    """The rows, and the first row of each event."""
    steps = [name for name in table.cells if name.startswith("mmi_")]
    if not steps and {"latitude", "longitude", "magnitude"} <= table.cells.keys():
        cause = "these are epicentres, with no exposure; give the DataFrame to `estimate` instead"
        raise FileError(Problem(_NAME, cause))
    if not steps or "country" not in table:
        raise FileError(Problem(_NAME, "it needs a column country, and intensities such as mmi_7"))
    for name in {*steps, "year", "latitude", "longitude"} & table.cells.keys():
        if (cells := np.asarray(table.cells[name])).dtype == object:
            table.cells[name] = np.where(pd.isna(cells), "", cells).tolist()
    refuse_qualified(table)
    mmi, people = read_people(table)
    unknown = np.isnan(people)
    if unknown.any():
        for row in np.flatnonzero(unknown.all(axis=1)).tolist():
            table.report(row, steps[0], "the row has no exposure")
        people[unknown] = 0
    codes: list[str] = []
    event, first = _events(table)
    country = _countries(table, "country", codes, required=True)
    home = _countries(table, "epicentre_country", codes, required=False)
    years = np.full(len(table), float(request.year)) if request.year else _years(table)
    if {*US_CODES} & {*codes}:
        _place_in_us(table, codes, country, home)
    if len(first) < len(table):
        for row in np.flatnonzero(pd.Index(event * len(codes) + country).duplicated()).tolist():
            table.report(row, "country", "repeats the event and country of an earlier row")
        for row in np.flatnonzero(np.abs(years - years[first][event]) > 0).tolist():
            table.report(row, None, "its year differs from an earlier row of the same event")
    table.check()
    epicentre = np.full(len(first), NO_COUNTRY)
    np.maximum.at(epicentre, event, home)
    return Rows(codes, country, event, epicentre, years, np.array(mmi), people), first


def _events(table: Table) -> tuple[Ints, Ints]:
    """With no `event_id`, each row is an event. A sub-area is one of its own."""
    if "event_id" not in table:
        return np.arange(len(table)), np.arange(len(table))
    event, ids = pd.factorize(np.asarray(table.cells["event_id"]))
    for row in np.flatnonzero(np.append(ids == "", True)[event]).tolist():
        table.report(row, "event_id", "a value is needed")
    if len(ids) == len(table):
        return event, event
    if "area" in table:
        area = pd.factorize(pd.Series(np.asarray(table.cells["area"])).fillna(""))[0]
        event = event * (len(table) + 1) + area
    event = pd.factorize(event)[0]
    return event, np.flatnonzero(np.diff(np.maximum.accumulate(event), prepend=-1))


def _countries(table: Table, column: str, codes: list[str], *, required: bool) -> Ints:
    if column not in table:
        return np.full(len(table), NO_COUNTRY)
    given, spellings = pd.factorize(np.asarray(table.cells[column]))
    texts = [str(spelling).strip().removesuffix(".0") for spelling in spellings] + [""]
    found = [find_country(text) for text in texts]
    codes += [code for code in dict.fromkeys(found) if code and code not in codes]
    places = np.array([codes.index(code) if code else NO_COUNTRY for code in found])[given]
    blank = "a value is needed (pandas reads Namibia's NA as missing: keep_default_na=False)"
    causes = {text: unknown_country(text) for text in texts if text and not find_country(text)}
    if required:
        causes[""] = blank
    faulty = np.array([text in causes for text in texts])
    for row in np.flatnonzero(faulty[given]).tolist():
        table.report(row, column, causes[texts[given[row]]])
    return np.asarray(places)


def _years(table: Table) -> Floats:
    columns = [name for name in event_times.COLUMNS if name in table]
    if "year" in table or not set(columns) & set(event_times.WHEN):
        return table.numbers("year", 1000, 9999, whole=True)
    first = np.asarray(table.cells[columns[0]])
    if columns in (["time"], ["date"], ["time", "date"]) and first.dtype.kind == "M":
        return np.asarray(pd.DatetimeIndex(first).year, dtype=float)
    for name in columns:
        cells = pd.Series(np.asarray(table.cells[name])).astype(object)
        table.cells[name] = cells.where(cells.notna(), "").tolist()
    return np.array([time.year if time else None for time in event_times.read_times(table)], float)


def _place_in_us(table: Table, codes: list[str], country: Ints, home: Ints) -> None:
    """As in files, US becomes the part where the epicentre is, unless that is abroad."""
    latitude, longitude = table.numbers("latitude", -90, 90), table.numbers("longitude", -180, 360)
    in_us = np.array([code in US_CODES for code in codes] + [False])[country]
    codes += [code for code in (*US_PARTS, "US") if code not in codes]
    placed = in_us & ((home == country) | (home == NO_COUNTRY)) & ~np.isnan(latitude + longitude)
    for row in np.flatnonzero(placed).tolist():
        country[row] = codes.index(us_region(latitude[row], longitude[row]))
    home[:] = np.where(placed & (home != NO_COUNTRY), country, home)
    if unplaced := np.count_nonzero(in_us & ~placed):
        table.warn(f"{unplaced:,} rows are not placed by an epicentre there. {US_NOTE}")


def _gdp_per_capita(table: Table, rows: Rows, series: GdpSeries) -> Floats:
    usd, exact = rows.gdp_per_capita(series)
    if others := np.count_nonzero(~exact):
        table.warn(
            f"{others:,} rows have no year, or one with no GDP figure; they take the latest, an "
            "interpolated or the nearest one. `estimate` says which for each event."
        )
    for code in sorted(stand_ins().keys() & set(rows.countries)):
        if (lender := series[code].country) != code:
            table.warn(f"the catalog has no GDP for {code}, so that of {lender} is used")
    return usd


def _columns(model: Model, rows: Rows, gdp: Floats | float = math.nan) -> dict[str, Any]:
    totals = rows.totals(model, rows.losses(model, gdp))
    figures = {
        "model": pd.Categorical.from_codes(
            np.zeros(len(totals.median), int), pd.Index([model.name])
        ),
        "alert": _alerts(totals.alert),
        **{name: getattr(totals, name) for name in ("median", "zeta", "p10", "p90")},
        **dict(zip(RANGE_NAMES, totals.probabilities.T, strict=True)),
    }
    return {f"{model.kind.name}_{name}": values for name, values in figures.items()}


def _alerts(levels: Ints) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(levels, pd.Index(ALERTS), ordered=True)
