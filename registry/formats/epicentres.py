"""Lists of epicentres to estimate from: ComCat's CSV, or any table of positions and magnitudes."""

import re
from dataclasses import replace

import numpy as np

from registry.arrays import Floats
from registry.domain.records import EventRecord
from registry.errors import FileError, Problem
from registry.formats import event_times
from registry.formats.contents import Contents
from registry.formats.event_columns import (
    EPICENTRE,
    ORIGIN_SPELLINGS,
    event_column,
    other_than_earthquakes,
    read_ids,
    read_origins,
)
from registry.formats.other_kinds import EPICENTRES
from registry.formats.qualifiers import refuse_qualified
from registry.formats.table.columns import Table
from registry.formats.table.dates import is_clock
from registry.formats.table.layouts import Layout, header_key
from registry.formats.table.sheets import cell_text

_PARTS = {
    "year": (100, 8999),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 23),
    "minute": (0, 59),
    "second": (0, 60),
}
_REQUIRED = ("latitude", "longitude", "magnitude")
_OPTIONAL = ("event_id", "depth", "name", "place", "type", *_PARTS)
_SPELLINGS = {
    **ORIGIN_SPELLINGS,
    "place": ("location name", "event location name"),
    "year": ("yr",),
    "month": ("mo",),
    "day": ("dy",),
    "hour": ("hr",),
    "minute": ("mn", "min"),
    "second": ("sec",),
}

COMCAT_LAYOUT = Layout(
    "ComCat's list of epicentres",
    required=("latitude", "longitude", "event_id", "time", "magType"),
    optional=("magnitude", *_OPTIONAL),
    spellings=_SPELLINGS,
    pattern=event_column,
    published=True,
)
LAYOUT = Layout("table of epicentres", _REQUIRED, _OPTIONAL, _SPELLINGS, event_column)


def refuse_to_load(table: Table) -> Contents:
    _refuse_exposure(table)
    cause = f"this is a list of epicentres, {EPICENTRES}"
    if "magType" not in table:
        cause += ". To load a table of your own, give it the columns event_id, time and country"
    raise FileError(Problem(table.name, cause))


def read_comcat(table: Table) -> Contents:
    """Its user cannot mend it, so the events that it leaves unmeasured are skipped."""
    if "magnitude" not in table:
        raise FileError(Problem(table.name, "this column is needed", table.header_row, "mag"))
    texts = map(cell_text, table.cells["magnitude"])
    table.skip_rows([None if t and t[0] != "-" else "no magnitude above 0" for t in texts])
    return replace(read(table), format=COMCAT_LAYOUT.format)


def read(table: Table) -> Contents:
    _refuse_exposure(table)
    table.skip_rows(other_than_earthquakes(table))
    refuse_qualified(table)
    for header in table.unknown if "depth" not in table else ():
        if re.fullmatch(
            r"(focal|hypo\w*)?depth(in)?(m|met(re|er)s|mi|miles|ft)", header_key(header)
        ):
            table.report_header(header, "give depths in kilometres, in a column depth")
    origins = read_origins(table, required=_REQUIRED)
    _join_time_parts(table)
    times = event_times.read_times(table)
    given = read_ids(table, "event_id", required=False)
    ids = [id_ or f"row-{row}" for id_, row in zip(given, table.row_numbers, strict=True)]
    names = table.labels("name" if "name" in table else "place")
    figures = list(zip(times, *origins.values(), strict=True))
    kept = table.distinct(ids, figures, "id")
    table.check()
    records = [
        EventRecord(
            event_id=ids[row],
            source=EPICENTRE,
            file=table.name,
            row=table.row_numbers[row],
            time=times[row],
            name=names[row] or None,
            **{name: values[row] for name, values in origins.items()},
        )
        for row in kept
    ]
    return Contents(LAYOUT.format, epicentres=records)


def _refuse_exposure(table: Table) -> None:
    """Counted people are better than modelled ones, and must not be passed over."""
    if any("mmi_" in name for name in table.cells):
        cause = "a table with exposure needs the columns event_id, time and country"
        raise FileError(Problem(table.name, cause, table.header_row))


def _join_time_parts(table: Table) -> None:
    """Make a date of the columns year, month and day, and a time of those for its parts."""
    has_day = any(name in table for name in ("date", "local_date"))
    has_clock = any(name in table for name in ("time", "local_time"))
    if "hour" in table and not has_clock:
        hours, minutes, seconds = (_part(table, name) for name in ("hour", "minute", "second"))
        table.cells["time"] = [
            "" if np.isnan(hour) else f"{hour:02.0f}:{minute:02.0f}:{min(second, 59.99):05.2f}"
            for hour, minute, second in zip(hours, *np.nan_to_num([minutes, seconds]), strict=True)
        ]
        table.headers["time"] = table.headers["hour"]
    clocks = (*table.column("time"), *table.column("local_time"))
    if "year" not in table or has_day or not all(is_clock(c) or c == "" for c in clocks):
        return
    years, months, days = (_part(table, name) for name in ("year", "month", "day"))
    if (np.isnan(months + days) & ~np.isnan(years)).any():
        table.warn("where a row has no month or day, the first is taken")
    table.cells["date"] = [
        "" if np.isnan(year) else f"{year:04.0f}-{month:02.0f}-{day:02.0f}"
        for year, month, day in zip(years, *np.nan_to_num([months, days], nan=1), strict=True)
    ]
    table.headers["date"] = table.headers.get("day", table.headers["year"])


def _part(table: Table, name: str) -> Floats:
    return table.numbers(name, *_PARTS[name], whole=name != "second")
