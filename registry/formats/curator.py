"""The curator's own table: one row per event and country (and sub-area). Read and written."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import compress
from typing import Any

import numpy as np

from registry.domain.countries import UNASSIGNED
from registry.domain.records import EventRecord, Exposure, Loss, range_text
from registry.formats.contents import Contents
from registry.formats.event_columns import (
    intensity_column,
    read_ids,
    read_losses,
    read_origins,
    read_people,
)
from registry.formats.loss_ranges import take_ranges
from registry.formats.table.columns import Table, optional
from registry.formats.table.dates import joined
from registry.formats.table.layouts import COUNTRY_SPELLINGS, Layout
from registry.formats.table.sheets import Cell, Sheet

SOURCE = "curator"
_LOSS_COLUMNS = {
    "shaking_deaths": "deaths",
    "direct_loss": "loss_usd",
    "total_deaths": "total_deaths",
    "injuries": "injuries",
    "total_loss": "total_loss_usd",
}
_RANGE_COLUMNS = {measure: f"{column}_range" for measure, column in _LOSS_COLUMNS.items()}
"""Exports keep ranges apart, so that a column of figures holds only numbers."""
_LEADING = ("event_id", "time", "country", "area", "latitude", "longitude", "magnitude", "name")
_TRAILING = ("depth", "local_hour", "epicentre_country", "excluded")
_WHOLE = "whole_event"
"""Names those of a row's losses that are of all the countries shaken."""
_COLUMN_OF_FIELD = {"country": "epicentre_country"}

LAYOUT = Layout(
    "curator's table",
    required=_LEADING[:3],
    optional=(
        *_LEADING[3:],
        *_LOSS_COLUMNS.values(),
        *_RANGE_COLUMNS.values(),
        *_TRAILING,
        _WHOLE,
        "date",
    ),
    spellings={
        "event_id": ("id", "event", "event code"),
        "time": ("time utc", "datetime", "datetime utc", "origin time", "event time"),
        "date": ("date utc", "event date"),
        "country": COUNTRY_SPELLINGS,
        "area": ("sub-area",),
        "latitude": ("lat",),
        "longitude": ("lon", "long", "lng"),
        "magnitude": ("mag", "mw"),
        "depth": ("depth km",),
        "deaths": ("shaking deaths", "fatalities"),
        "injuries": ("injured",),
        "loss_usd": ("direct loss usd", "damage usd"),
        "epicentre_country": ("epicenter country",),
    },
    pattern=intensity_column,
)
DATED_LAYOUT = Layout(
    LAYOUT.format,
    ("event_id", "date", "country"),
    LAYOUT.optional,
    LAYOUT.spellings,
    intensity_column,
)


def read_times(table: Table) -> list[datetime | None]:
    """The `time` column, the `date` column, or the two together."""
    if "date" in table and "time" in table:
        table.cells["date"] = list(map(joined, table.cells["date"], table.cells["time"]))
    return table.times("date" if "date" in table else "time")


def read(table: Table) -> Contents:
    ids, areas = read_ids(table, "event_id"), table.labels("area")
    countries = table.countries("country", required=False)
    fields: dict[str, list[Any]] = {
        "time": read_times(table),
        **read_origins(table),
        "name": [name or None for name in table.labels("name")],
        "country": table.countries("epicentre_country", required=False),
        "local_hour": optional(table.numbers("local_hour", 0, 24) % 24),
        "excluded": [reason or None for reason in table.texts("excluded")],
    }
    exposures = _read_exposures(table, countries, areas)
    losses = _read_losses(table)
    _require_countries(table, ids, exposures, losses)
    whole = _read_whole_event(table)
    if table.headers.get("mmi_10", "").lower() == "x" and "y" in map(str.lower, table.unknown):
        table.report_header("mmi_10", "x could be a longitude or an intensity; rename it")

    has_intensities = any(name.startswith("mmi_") for name in table.cells)
    rows_of: dict[str, list[int]] = {}
    keys = zip(ids, countries, areas, strict=True)
    figures = list(zip(exposures, losses, whole, *fields.values(), strict=True))
    for row in table.distinct(keys, figures, "event and country"):
        rows_of.setdefault(ids[row], []).append(row)

    def losses_of(rows: Sequence[int]) -> Iterator[Loss]:
        first: dict[tuple[str | None, str, str], int] = {}
        for row in rows:
            for measure, *amount in losses[row]:
                key = None if measure in whole[row] else countries[row], areas[row], measure
                if first.setdefault(key, row) != row and key[0] is None:
                    column, other = _LOSS_COLUMNS[measure], table.row_numbers[first[key]]
                    table.report(row, _WHOLE, f"{column} of the whole event is in row {other} too")
                yield Loss(*key, *amount)

    events = [
        EventRecord(
            event_id=event_id,
            source=SOURCE,
            file=table.name,
            row=table.row_numbers[rows[0]],
            exposures=tuple(filter(None, (exposures[row] for row in rows))),
            losses=tuple(losses_of(rows)),
            may_lack_exposure=has_intensities,
            named_country=countries[rows[0]] if len(rows) == 1 else None,
            **{name: _agreed(table, name, values, rows) for name, values in fields.items()},
        )
        for event_id, rows in rows_of.items()
    ]
    table.check()
    return Contents(LAYOUT.format, events)


def _require_countries(
    table: Table, ids: Sequence[str], exposures: Sequence[Exposure | None], losses: Sequence[Any]
) -> None:
    """Only a toll that is shared by the countries of an event's other rows may go without one."""
    named = [bool(text) for text in table.texts("country")]
    shaken = Counter(compress(ids, map(all, zip(named, exposures, strict=True))))
    for row, has_country in enumerate(named):
        if not has_country and (exposures[row] or not losses[row] or shaken[ids[row]] < 2):
            table.report(row, "country", "a value is needed")


def _read_whole_event(table: Table) -> list[tuple[str, ...]]:
    """Each row's measures that are the whole event's, and not its country's."""
    measures = {column: measure for measure, column in _LOSS_COLUMNS.items()}
    found: list[tuple[str, ...]] = [()] * len(table.row_numbers)
    for row, text in enumerate(table.texts(_WHOLE) if _WHOLE in table else ()):
        for name in text.lower().replace(",", " ").split():
            if name in measures:
                found[row] += (measures[name],)
            else:
                table.report(
                    row, _WHOLE, f"{name[:40]!r} is not a column of losses, such as deaths"
                )
    return found


def _read_losses(table: Table) -> list[tuple[tuple[Any, ...], ...]]:
    """Each row's losses, as a measure and a figure, or a measure, None and a range's ends."""
    ranges = [
        (measure, column, take_ranges(table, column, dollars=measure.endswith("_loss")))
        for columns in (_LOSS_COLUMNS, _RANGE_COLUMNS)
        for measure, column in columns.items()
    ]
    losses: list[tuple[tuple[Any, ...], ...]] = [*read_losses(table, _LOSS_COLUMNS)]
    for column in _RANGE_COLUMNS.values():
        for row, text in enumerate(table.texts(column) if column in table else ()):
            if text:
                table.report(row, column, f"{text[:40]!r} is not a range, such as 200 to 500")
    for measure, column, found in ranges:
        for row, (low, high) in found.items():
            if any(loss[0] == measure for loss in losses[row]):
                table.report(row, column, f"{_LOSS_COLUMNS[measure]} is filled in too; keep one")
            losses[row] += ((measure, low) if low == high else (measure, None, low, high),)
    return losses


def _read_exposures(
    table: Table, countries: Sequence[str | None], areas: Sequence[str]
) -> list[Exposure | None]:
    steps, people = read_people(table)
    urban_steps, given = read_people(table, "urban_mmi_")
    urban = np.full_like(people, np.nan)
    for step, column in zip(urban_steps, given.T, strict=True):
        total = np.nan_to_num(people[:, steps.index(step)]) if step in steps else 0
        for row in np.flatnonzero(column > total).tolist():
            table.report(row, f"urban_mmi_{step:g}", f"this is more than mmi_{step:g}, its total")
        if step in steps:
            urban[:, steps.index(step)] = column
    exposed, split = np.asarray(np.isfinite([people, urban]).any(axis=2)).tolist()
    return [
        Exposure(country, steps, tuple(counts), tuple(part) if split[row] else None, area)
        if exposed[row]
        else None
        for row, (country, area, counts, part) in enumerate(
            zip(countries, areas, *np.nan_to_num([people, urban]).tolist(), strict=True)
        )
    ]


def _agreed(table: Table, name: str, values: Sequence[Any], rows: Sequence[int]) -> Any:
    """What an event's rows say of the event itself. They may be silent, but not disagree."""
    if len(rows) == 1:
        return values[rows[0]]
    first, *others = [row for row in rows if values[row] is not None] or rows[:1]
    for row in others:
        if values[row] != values[first]:
            cause = f"differs from row {table.row_numbers[first]} of the same event"
            table.report(row, _COLUMN_OF_FIELD.get(name, name), cause)
    return values[first]


def to_sheet(events: Sequence[EventRecord]) -> Sheet:
    """The table that `read` gives these events back from. Countries must be spelled out."""
    exposures = [exposure for event in events for exposure in event.exposures]
    steps = sorted({5.0, 6.0, 7.0, 8.0, 9.0, *(step for e in exposures for step in e.mmi)})
    urban_steps = steps if any(e.urban is not None for e in exposures) else []
    ranged = {loss.measure for event in events for loss in event.losses if loss.value is None}
    measures = [measure for measure in _RANGE_COLUMNS if measure in ranged]
    marked = any(event.country and not loss.country for event in events for loss in event.losses)
    header = [
        *_LEADING,
        *(f"mmi_{step:g}" for step in steps),
        *_LOSS_COLUMNS.values(),
        *_TRAILING,
        *(f"urban_mmi_{step:g}" for step in urban_steps),
        *(_RANGE_COLUMNS[measure] for measure in measures),
        *([_WHOLE] if marked else []),
    ]
    rows = [
        row if marked else row[:-1]
        for event in events
        for row in _rows(event, steps, urban_steps, measures)
    ]
    return Sheet("catalog", [header, *rows])


def _rows(
    event: EventRecord, steps: Sequence[float], urban_steps: Sequence[float], ranged: Sequence[str]
) -> Iterable[list[Cell]]:
    exposures = {(e.country or UNASSIGNED, e.area): e for e in event.exposures}
    home = event.country or UNASSIGNED
    losses = {(loss.country or home, loss.area, loss.measure): loss for loss in event.losses}
    places = {*exposures, *(key[:2] for key in losses)} or {(home, "")}
    for country, area in sorted(places):
        exposure = exposures.get((country, area))
        recorded = [losses.get((country, area, measure)) for measure in _LOSS_COLUMNS]
        whole = [_LOSS_COLUMNS[loss.measure] for loss in recorded if loss and not loss.country]
        yield [
            event.event_id,
            event.time,
            country,
            area,
            event.latitude,
            event.longitude,
            event.magnitude,
            event.name,
            *_spread(exposure, exposure.people if exposure else None, steps),
            *(loss and loss.value for loss in recorded),
            event.depth,
            event.local_hour,
            event.country,
            event.excluded,
            *_spread(exposure, exposure.urban if exposure else None, urban_steps),
            *(_as_range(losses.get((country, area, measure))) for measure in ranged),
            " ".join(whole) or None,
        ]


def _as_range(loss: Loss | None) -> str | None:
    return None if loss is None or loss.low is None else range_text(loss.low, loss.high)


def _spread(
    exposure: Exposure | None, counts: Sequence[float] | None, steps: Sequence[float]
) -> list[float | None]:
    if exposure is None or counts is None:
        return [None] * len(steps)
    at_step = dict(zip(exposure.mmi, counts, strict=True))
    return [at_step.get(step, 0.0) for step in steps]
