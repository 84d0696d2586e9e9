"""Columns that the tables of earthquakes have in common."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.display import ROMAN
from registry.domain.records import MOST_DOLLARS, MOST_PEOPLE
from registry.formats.table.columns import Table, optional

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


def read_ids(table: Table, column: str) -> list[str]:
    """Event ids. Those of EXPO-CAT are twelve digits, which programs take for numbers."""
    ids = table.labels(column, required=True)
    for row, text in enumerate(ids):
        if text.isalnum():
            continue
        if re.fullmatch(r"\d{8,}[.,]0", text):
            ids[row] = text[:-2]
        elif re.fullmatch(r"\d[.,]\d+[Ee]\+\d\d", text):
            cause = f"a spreadsheet has rounded this id to {text}; format the column as text"
            table.report(row, column, cause)
    return ids


def read_origins(table: Table) -> dict[str, list[Any]]:
    """Position, depth and magnitude, by EventRecord's names. Longitudes run from -180 to 180."""
    columns = {name: table.numbers(name, *limits) for name, limits in _ORIGIN_RANGES.items()}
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
            losses[row] += ((measure, float(values[row])),)
    return losses
