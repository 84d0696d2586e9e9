"""Columns that the tables of earthquakes have in common."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.display import ROMAN, listed
from registry.domain.records import MOST_DOLLARS, MOST_PEOPLE
from registry.formats.event_times import time_column
from registry.formats.table.columns import Table, optional

EPICENTRE = "epicentre"
"""The source of a record whose shaking is still to be modelled."""
NO_DATA_MARKS = (2**31 - 1, 2**31, 2**32 - 1)
"""The largest integers of 32 bits, which programs write where they have no figure."""
ORIGIN_SPELLINGS = {
    "event_id": ("id", "event", "event code"),
    "latitude": ("lat", "latitude deg", "latitude N", "lat N"),
    "longitude": ("lon", "long", "lng", "longitude deg", "longitude E", "lon E"),
    "magnitude": ("mag", "mw", "magnitude Mw"),
    "depth": ("depth km", "focal depth", "focal depth km"),
    "type": ("event type",),
}

_NO_EARTHQUAKE = re.compile(
    r"blast|explosion|burst|collapse|slide|avalanche|eruption|sonic|acoustic|meteor|ice ?quake"
    r"|crash|nuclear|quarry|other event|not existing|^tsunami|flood|storm|cyclone"
)
_ROMAN = tuple(map(str.lower, ROMAN))
_INTENSITY = re.compile(
    r"(?P<urban>urban)?(?P<label>mmi|intensity)?(?P<step>[\d.]+|[ivx]+)(?:plus|andabove|ormore)?"
)
_NOT_ONE_STEP = re.compile(r"[<≤%]|>(?!=)|\d ?[-–/] ?\d|\b[ivx]+ ?[-–/] ?[ivx]+\b")
_AND_ABOVE = re.compile(r"[+≥]|>=|plus|above|more")
_NOT_KNOWN = {"?", "unknown", "#n/a"}
_ORIGIN_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "depth": (-10, 800),
    "magnitude": (0, 10),
}


def event_column(key: str) -> str | None:
    """The families of columns that a user's own table of earthquakes can have."""
    return intensity_column(key) or time_column(key)


def intensity_column(key: str) -> str | None:
    """`mmi_7` for the header MMI-VII, MMI 7 or VII; `urban_mmi_7` for its urban part."""
    match = _INTENSITY.fullmatch(key)
    if not match:
        return None
    step = match["step"]
    if step in _ROMAN:
        step = str(_ROMAN.index(step) + 1)
    elif not re.fullmatch(r"\d+(\.\d+)?", step) or not (match["label"] or _is_step(float(step))):
        return None
    return f"{'urban_' if match['urban'] else ''}mmi_{float(step):g}"


def _is_step(mmi: float) -> bool:
    return 1 <= mmi <= 12 and (mmi * 2).is_integer()


def read_people(table: Table, prefix: str = "mmi_") -> tuple[tuple[float, ...], Floats]:
    """The steps that the table has, and people as rows by steps, NaN where a cell is empty."""
    steps = sorted(float(name[len(prefix) :]) for name in table.cells if name.startswith(prefix))
    people = np.empty((len(table), len(steps)))
    for at, step in enumerate(steps):
        column = f"{prefix}{step:g}"
        header = table.headers.get(column, column).lower()
        if not _is_step(step) or _NOT_ONE_STEP.search(header):
            cause = "a column holds the people at one whole or half step from 1 to 12"
            table.report_header(column, cause)
        elif _AND_ABOVE.search(header) and step != steps[-1]:
            cause = "only the highest intensity can include those above; people would count twice"
            table.report_header(column, cause)
        people[:, at] = table.numbers(column, 0, MOST_PEOPLE, count=True)
    _refuse_impossible(table, [f"{prefix}{step:g}" for step in steps], people)
    # Beside other counts an empty cell is nobody, which a question mark is not.
    empty = np.isnan(people)
    if not empty.any():
        return tuple(steps), people
    for row, at in np.argwhere(empty & ~empty.all(axis=1, keepdims=True)).tolist():
        column = f"{prefix}{steps[at]:g}"
        if str(table.cells[column][row]).strip().lower() in _NOT_KNOWN:
            cause = "exposure cannot be partly unknown; give a count, or empty the row's others"
            table.report(row, column, cause)
    return tuple(steps), people


def _refuse_impossible(table: Table, columns: list[str], people: Floats) -> None:
    # No real row comes near these marks, so most tables need no closer look.
    for row in np.flatnonzero((people >= min(NO_DATA_MARKS) / 12).any(axis=1)).tolist():
        for column, count in zip(columns, people[row].tolist(), strict=True):
            if count in NO_DATA_MARKS:
                table.report(row, column, _no_data(count))
        if (total := np.nansum(people[row])) > MOST_PEOPLE:
            table.report(row, None, f"its {total:,.0f} people are more than live on Earth")


def _no_data(value: float) -> str:
    return f"{value:.0f} is a program's mark for no data; leave the cell empty"


def other_than_earthquakes(table: Table) -> list[str | None]:
    """What the column `type` calls each row that is no earthquake, such as a quarry blast."""
    types = [text.lower() for text in table.texts("type")]
    named = {text for text in types if text and "earthquake" not in text}
    others = set(filter(_NO_EARTHQUAKE.search, named))
    if unsure := sorted(named - others):
        table.warn(f"rows of the type {listed(unsure)} are taken for earthquakes")
    return [f"not an earthquake: {text}" if text in others else None for text in types]


def read_ids(table: Table, column: str, *, required: bool = True) -> list[str]:
    """Event ids. Those of EXPO-CAT are twelve digits, which programs take for numbers."""
    ids = table.labels(column, required=required)
    for row, text in enumerate(ids):
        if text.isalnum():
            continue
        if re.fullmatch(r"\d{8,}[.,]0", text):
            ids[row] = text[:-2]
        elif re.fullmatch(r"\d[.,]\d+[Ee]\+\d\d", text):
            cause = f"a spreadsheet has rounded this id to {text}; format the column as text"
            table.report(row, column, cause)
    return ids


def read_origins(table: Table, required: Collection[str] = ()) -> dict[str, list[Any]]:
    """Position, depth and magnitude, by EventRecord's names. Longitudes run from -180 to 180."""
    columns = {
        name: table.numbers(name, *limits, required=name in required)
        for name, limits in _ORIGIN_RANGES.items()
    }
    east = columns["longitude"]
    columns["longitude"] = np.where(east > 180, (east - 360).round(9), east)
    for row in np.flatnonzero(np.isnan(east) != np.isnan(columns["latitude"])).tolist():
        lacking = "longitude" if np.isnan(east[row]) else "latitude"
        table.report(row, lacking, "a position needs both latitude and longitude")
    return {name: optional(values) for name, values in columns.items()}


def read_losses(
    table: Table, columns: Mapping[str, str], usd_per_unit: float = 1
) -> list[tuple[tuple[str, float], ...]]:
    """Each row's known (measure, value) pairs; `columns` gives the column of each measure."""
    losses: list[tuple[tuple[str, float], ...]] = [()] * len(table)
    for measure, column in columns.items():
        if "%" in table.headers.get(column, ""):
            table.report_header(column, "losses are counts or dollars, not shares")
        if measure.endswith("_loss"):
            values = table.numbers(column, 0, MOST_DOLLARS / usd_per_unit, count=usd_per_unit == 1)
            values = values if usd_per_unit == 1 else (values * usd_per_unit).round()
        else:
            values = table.numbers(column, 0, MOST_PEOPLE, whole=True)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            if values[row] in NO_DATA_MARKS:
                table.report(row, column, _no_data(values[row]))
            losses[row] += ((measure, float(values[row])),)
    return losses
