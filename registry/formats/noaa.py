"""NOAA NCEI's Significant Earthquake Database, in both layouts of export and its service's."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from registry.domain.facts import Report
from registry.domain.records import MEASURES, EventRecord
from registry.errors import FileError, Problem
from registry.formats.contents import Contents
from registry.formats.event_columns import EPICENTRE, read_losses
from registry.formats.noaa_completeness import complete_period, searched_years, vague_report
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout, header_key

_TIME_RANGES = {
    "year": (-9999, 8999),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 24),
    "minute": (0, 60),
}

_CLASSES = ("deaths_class", "total_deaths_class", "damage_class")

LAYOUT = Layout(
    "NOAA significant earthquakes",
    required=(*_TIME_RANGES, "latitude", "longitude", "shaking_deaths", "direct_loss"),
    optional=(
        "second",
        "magnitude",
        "depth",
        "name",
        "total_deaths",
        "injuries",
        "total_loss",
        "Search Parameters",
        *_CLASSES,
    ),
    spellings={
        "month": ("Mo",),
        "day": ("Dy",),
        "hour": ("Hr",),
        "minute": ("Mn",),
        "second": ("Sec",),
        "magnitude": ("Mag", "EQ_PRIMARY", "eqMagnitude"),
        "depth": ("Focal Depth (km)", "FOCAL_DEPTH", "eqDepth"),
        "name": ("Location Name",),
        "shaking_deaths": ("Deaths",),
        "total_deaths": ("deathsTotal",),
        "direct_loss": ("Damage ($Mil)", "DAMAGE_MILLIONS_DOLLARS"),
        "deaths_class": ("Death Description", "DEATHS_DESCRIPTION", "deathsAmountOrder"),
        "total_deaths_class": (
            "Total Death Description",
            "TOTAL_DEATHS_DESCRIPTION",
            "deathsAmountOrderTotal",
        ),
        "damage_class": ("Damage Description", "damageAmountOrder"),
        "total_loss": (
            "Total Damage ($Mil)",
            "TOTAL_DAMAGE_MILLIONS_DOLLARS",
            "damageMillionsDollarsTotal",
        ),
    },
    published=True,
)


def read(table: Table, years: range | None = None) -> Contents:
    """`years` are those of which the table has every row; an export tells that itself."""
    _require_earthquakes(table)
    return read_by_row(table, years)[0]


def read_epicentres(table: Table) -> Contents:
    """Each row as an earthquake to estimate, under its row's number."""
    contents, reports = read_by_row(table, range(0))
    depths = optional(table.numbers("depth", -10, 800, skip_implausible=True))
    epicentres = []
    for report, row in {report: row for row, report in reports.items()}.items():
        if report.magnitude is None:
            contents.skipped["no magnitude"] += 1
            continue
        epicentre = EventRecord(
            event_id=f"row-{table.row_numbers[row]}",
            source=EPICENTRE,
            file=table.name,
            row=table.row_numbers[row],
            time=report.time,
            latitude=report.latitude,
            longitude=report.longitude,
            depth=depths[row],
            magnitude=report.magnitude,
            name=report.name,
        )
        epicentres.append(epicentre)
    return Contents(LAYOUT.format, epicentres=epicentres, skipped=contents.skipped)


def read_by_row(table: Table, years: range | None) -> tuple[Contents, dict[int, Report]]:
    """Also the report that each row has become, for a caller that has the rows' ids."""
    north, east = table.numbers("latitude", -90, 90), table.numbers("longitude", -180, 180)
    magnitudes, names = optional(table.numbers("magnitude", 0, 10)), table.texts("name")
    seconds = np.nan_to_num(table.numbers("second", 0, 61)).tolist()
    parts = np.array([table.numbers(n, *r, whole=True) for n, r in _TIME_RANGES.items()]).T
    losses = read_losses(table, {measure: measure for measure in MEASURES}, usd_per_unit=1e6)
    classes = np.array([table.numbers(name, 0, 4, whole=True) for name in _CLASSES]).T
    contents, reports, vague = Contents(LAYOUT.format), {}, []
    for row, (empty, values) in enumerate(zip(np.isnan(parts), parts.tolist(), strict=True)):
        if empty.all() and not losses[row]:
            continue  # the line of search parameters
        if empty.any() or np.isnan(north[row] + east[row]):
            vague.append(vague_report(values[:3], float(north[row]), float(east[row])))
        if empty.any():
            contents.skipped["no full date and time"] += 1
        elif values[0] < 100:
            contents.skipped["before the year 100"] += 1
        elif np.isnan(north[row] + east[row]):
            contents.skipped["no position"] += 1
        else:
            year, month, day, hour, minute = map(int, values)
            try:
                time = datetime(year, month, day, tzinfo=UTC)
            except ValueError:
                table.report(row, "day", f"{year}-{month:02}-{day:02} is not a date")
                continue
            time += timedelta(hours=hour, minutes=minute, seconds=seconds[row])
            known, name = dict(losses[row]), " ".join(names[row].split()) or None
            place = float(north[row]), float(east[row])
            figures: list[Any] = [known.get(measure) for measure in MEASURES]
            figures += [int(size) if size > 0 else None for size in classes[row].tolist()]
            reports[row] = Report("", time, *place, magnitudes[row], name, *figures)
    table.check()
    distinct = list(dict.fromkeys(reports.values()))
    if repeats := len(reports) - len(distinct):
        contents.skipped["an exact repeat of another row"] = repeats
    contents.reports = distinct
    if years is None and "Search Parameters" in table:
        years = searched_years(table)
    if years and distinct:
        contents.complete = complete_period(years, [report.time.date() for report in distinct])
        contents.vague_reports = list(dict.fromkeys(filter(None, vague)))
    return contents, reports


def _require_earthquakes(table: Table) -> None:
    """NOAA's tables of other disasters share the columns of time, place and loss.

    So a table needs a column that only earthquakes have, or else none that is unknown.
    """
    unknown = set(map(header_key, table.unknown))
    if unknown and "magnitude" not in table and "mmiint" not in unknown:
        cause = "it is needed to tell this table from NOAA's of tsunamis and eruptions"
        raise FileError(Problem(table.name, cause, table.header_row, "magnitude"))
