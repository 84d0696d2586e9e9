"""USGS's EXPO-CAT (Allen et al. 2009): the CSV in half steps, and the workbook in whole steps.

Neither splits exposure or losses by country; all counts in the epicentre's.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.display import counted
from registry.domain.records import EventRecord, Exposure, Loss
from registry.formats.contents import Contents
from registry.formats.event_columns import (
    intensity_column,
    read_ids,
    read_losses,
    read_origins,
    read_people,
)
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout

USGS_UNASSIGNED = ("XX", "UK")
_NO_COUNTRY = (*USGS_UNASSIGNED, "NONE", "NAN", "NULL", "N/A", "-", "--", "..", "...", "?")
_CAUSES = ("tsunami", "landslide", "fire", "liquefaction")
_MEASURES = {name: name for name in ("shaking_deaths", "total_deaths", "injuries")}


def _half_step_column(key: str) -> str | None:
    match = re.fullmatch(r"([ur])(\d{3})", key)
    return f"{match[1]}_mmi_{int(match[2]) / 10:g}" if match else None


CSV_LAYOUT = Layout(
    "EXPO-CAT CSV",
    required=("eqID", "PAGER_dateStr", "ISO_code", "shaking_deaths", "u_mmi_9", "r_mmi_9"),
    optional=(
        "name",
        "latitude",
        "longitude",
        "depth",
        "magnitude",
        "localHour",
        "total_deaths",
        *_CAUSES,
    ),
    spellings={
        "name": ("eqName",),
        **{cause: (f"{cause}Flag",) for cause in _CAUSES},
        "latitude": ("PAGER_lat",),
        "longitude": ("PAGER_lon",),
        "depth": ("PAGER_depth",),
        "magnitude": ("PAGER_prefMag",),
        "shaking_deaths": ("PAGER_prefShakingDeaths",),
        "total_deaths": ("PAGER_prefTotalDeaths",),
    },
    pattern=_half_step_column,
    published=True,
)
WORKBOOK_LAYOUT = Layout(
    "EXPO-CAT workbook",
    required=("EventID", "Time", "CountryCode", "shaking_deaths", "mmi_9", "liquefaction"),
    optional=(
        "name",
        "latitude",
        "longitude",
        "depth",
        "magnitude",
        "total_deaths",
        "injuries",
        *_CAUSES,
    ),
    spellings={"latitude": ("Lat",), "longitude": ("Lon",), "injuries": ("Injured",)},
    pattern=intensity_column,
    published=True,
)


def read_csv(table: Table) -> Contents:
    events = _read_events(table, "expocat-csv", "eqID", "PAGER_dateStr", "ISO_code")
    (steps, urban), (rural_steps, rural) = (_read_counts(table, f"{s}_mmi_") for s in "ur")
    if steps != rural_steps:
        table.report_header(None, "the urban (U) and rural (R) columns are not the same steps")
        table.check()
    counts = zip((urban + rural).tolist(), urban.tolist(), strict=True)
    exposures = [Exposure(None, steps, tuple(people), tuple(part)) for people, part in counts]
    return _contents(CSV_LAYOUT, table, events, exposures)


def read_workbook(table: Table) -> Contents:
    events = _read_events(table, "expocat-workbook", "EventID", "Time", "CountryCode")
    steps, people = _read_counts(table, "mmi_")
    exposures = [Exposure(None, steps, tuple(counts)) for counts in people.tolist()]
    return _contents(WORKBOOK_LAYOUT, table, events, exposures)


def _read_counts(table: Table, prefix: str) -> tuple[tuple[float, ...], Floats]:
    steps, people = read_people(table, prefix)
    for row, at in np.argwhere(np.isnan(people)).tolist():
        table.report(row, f"{prefix}{steps[at]:g}", "a number is needed")
    return steps, people


def _read_events(table: Table, source: str, ids: str, times: str, codes: str) -> list[EventRecord]:
    names = [name.strip('"') for name in table.labels("name")]
    columns: dict[str, Sequence[Any]] = {
        **read_origins(table),
        "event_id": read_ids(table, ids),
        "row": table.row_numbers,
        "time": table.times(times),
        "name": [None if name in ("", "UK", "NaN") else name for name in names],
        "country": table.countries(codes, required=False, unassigned=_NO_COUNTRY),
        "local_hour": optional(table.numbers("localHour", -24, 48) % 24),
    }
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [EventRecord(source=source, file=table.name, **fields) for fields in rows]


def _contents(
    layout: Layout, table: Table, events: Sequence[EventRecord], exposures: Sequence[Exposure]
) -> Contents:
    losses = read_losses(table, _MEASURES)
    flags = zip(*((table.numbers(cause, 0, 1) > 0).tolist() for cause in _CAUSES), strict=True)
    causes = [tuple(compress(_CAUSES, of_row)) for of_row in flags]
    first: dict[str, int] = {}
    blanked = 0
    for row, event in enumerate(events):
        # The workbook lists its first events again, with zeros in place of their losses.
        earlier = first.setdefault(event.event_id, row)
        if losses[row] != losses[earlier] and not any(value for _, value in losses[row]):
            losses[row] = losses[earlier]
            blanked += 1
    if blanked:
        table.warn(
            f"{counted(blanked, 'row')} repeat an event with zeros for its losses; "
            "the first row's losses are kept"
        )
    kept = list(first.values())
    if len(kept) < len(events):
        origins = (replace(event, row=None) for event in events)
        figures = list(zip(origins, exposures, losses, strict=True))
        table.distinct((event.event_id for event in events), figures, "event")
    table.check()
    records = [
        replace(
            events[row],
            exposures=(exposures[row],),
            losses=tuple(Loss(None, "", *x) for x in losses[row]),
            other_causes=causes[row],
        )
        for row in kept
    ]
    return Contents(layout.format, records)
