"""The curator's own table: one row per event and country (and sub-area). Read and written."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from registry.domain.countries import UNASSIGNED
from registry.domain.records import EventRecord, Exposure, Loss, range_text
from registry.formats import event_times
from registry.formats.contents import Contents
from registry.formats.event_columns import (
    EPICENTRE,
    ORIGIN_SPELLINGS,
    event_column,
    other_than_earthquakes,
    read_ids,
    read_losses,
    read_origins,
    read_people,
)
from registry.formats.loss_ranges import take_ranges
from registry.formats.qualifiers import refuse_qualified
from registry.formats.table.columns import Table, optional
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
_CITING = ("source", "url")
"""Where a row's losses were found. A column such as deaths_source is for one loss alone."""
_CITING_ONE = tuple(f"{loss}_{name}" for loss in _LOSS_COLUMNS.values() for name in _CITING)
_LONGEST_CITATION = 10_000

LAYOUT = Layout(
    "curator's table",
    required=("event_id", "country"),
    one_of=event_times.WHEN,
    optional=(
        *_LEADING,
        *_LOSS_COLUMNS.values(),
        *_RANGE_COLUMNS.values(),
        *_TRAILING,
        *_CITING,
        *_CITING_ONE,
        _WHOLE,
        "type",
    ),
    spellings={
        **ORIGIN_SPELLINGS,
        "country": COUNTRY_SPELLINGS,
        "area": ("sub-area",),
        "deaths": ("shaking deaths", "fatalities"),
        "injuries": ("injured",),
        "loss_usd": ("direct loss usd", "damage usd"),
        "epicentre_country": ("epicenter country",),
        "url": ("source url",),
    },
    pattern=event_column,
)
CORRECTIONS_LAYOUT = replace(
    LAYOUT,
    required=("event_id",),
    one_of=(*_LOSS_COLUMNS.values(), *_RANGE_COLUMNS.values(), "excluded"),
)
"""Losses of events that the catalog has, so that their time and country go without saying."""


def read_to_estimate(table: Table) -> Contents:
    """An event with no exposure is given as an epicentre, if it has a position and magnitude."""
    if not any("mmi_" in name for name in table.cells):
        table.skip_rows(other_than_earthquakes(table))
        table.cells.pop("type", None)
    contents = Contents(LAYOUT.format)
    for event in read(table).events:
        if event.exposures and event.time is None:
            assert event.row is not None
            table.report(table.row_numbers.index(event.row), "time", "a value is needed")
        if event.exposures or event.latitude is None or event.magnitude is None:
            contents.events.append(event)
        else:
            contents.epicentres.append(
                replace(event, source=EPICENTRE, losses=(), named_country=None)
            )
    return contents


def read(table: Table) -> Contents:
    """A correction may lack a time or country. Only the catalog knows whether a row is one."""
    refuse_qualified(table)
    ids, areas = read_ids(table, "event_id"), table.labels("area")
    countries = table.countries("country", required=False)
    reasons = zip(table.texts("excluded"), other_than_earthquakes(table), strict=True)
    fields: dict[str, list[Any]] = {
        "time": event_times.read_times(table),
        **read_origins(table),
        "name": [name or None for name in table.labels("name")],
        "country": table.countries("epicentre_country", required=False),
        "local_hour": optional(table.numbers("local_hour", 0, 24) % 24),
        "excluded": [reason or other_type for reason, other_type in reasons],
    }
    exposures = _read_exposures(table, countries, areas)
    losses = _read_losses(table)
    placed = _events_with_countries(table, ids, exposures, losses)
    citations = _read_citations(table, losses)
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
                loss = Loss(*key, *amount)
                if cited := citations.get((row, measure)):
                    loss = loss._replace(cited_source=cited[0], url=cited[1])
                yield loss

    events = [
        EventRecord(
            event_id=event_id,
            source=SOURCE,
            file=table.name,
            row=table.row_numbers[rows[0]],
            exposures=tuple(filter(None, (exposures[row] for row in rows))),
            losses=tuple(losses_of(rows)),
            may_lack_exposure=has_intensities and event_id in placed,
            named_country=countries[rows[0]] if len(rows) == 1 else None,
            **{name: _agreed(table, name, values, rows) for name, values in fields.items()},
        )
        for event_id, rows in rows_of.items()
    ]
    table.check()
    return Contents(LAYOUT.format, events)


def _events_with_countries(
    table: Table, ids: Sequence[str], exposures: Sequence[Exposure | None], losses: Sequence[Any]
) -> set[str]:
    """Beside rows that name a country, only a toll that they share may go without one."""
    named = [bool(text) for text in table.texts("country")]
    placed = set(compress(ids, named))
    shaken = Counter(compress(ids, map(all, zip(named, exposures, strict=True))))
    for row, has_country in enumerate(named):
        is_shared = losses[row] and shaken[ids[row]] > 1
        if not has_country and (exposures[row] or (ids[row] in placed and not is_shared)):
            table.report(row, "country", "a value is needed")
    return placed


def _read_citations(
    table: Table, losses: Sequence[Sequence[Sequence[Any]]]
) -> dict[tuple[int, str], list[str | None]]:
    """The source and URL of each loss, by row and measure."""
    if not any(name in table for name in (*_CITING, *_CITING_ONE)):
        return {}
    texts = {n: table.texts(n, longest=_LONGEST_CITATION) for n in (*_CITING, *_CITING_ONE)}
    citations = {}
    for row, of_row in enumerate(losses):
        for measure, *_ in of_row:
            own = [texts[f"{_LOSS_COLUMNS[measure]}_{name}"][row] for name in _CITING]
            cited = own if any(own) else [texts[name][row] for name in _CITING]
            citations[row, measure] = [text or None for text in cited]
    if any(texts[name][row] for name in _CITING for row, of_row in enumerate(losses) if not of_row):
        table.warn("a source or url is kept with its row's losses, so not in a row that has none")
    return citations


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
    steps = tuple(sorted({5.0, 6.0, 7.0, 8.0, 9.0}.union(*(e.mmi for e in exposures))))
    urban_steps = steps if any(e.urban is not None for e in exposures) else ()
    ranged = {loss.measure for event in events for loss in event.losses if loss.value is None}
    measures = [measure for measure in _RANGE_COLUMNS if measure in ranged]
    marked = any(event.country and not loss.country for event in events for loss in event.losses)
    header = [
        *_LEADING,
        *_step_columns("mmi_", steps),
        *_LOSS_COLUMNS.values(),
        *_TRAILING,
        *_step_columns("urban_mmi_", urban_steps),
        *(_RANGE_COLUMNS[measure] for measure in measures),
        *([_WHOLE] if marked else []),
    ]
    rows = [row for event in events for row in _rows(event)]
    header += [name for name in (*_CITING, *_CITING_ONE) if any(row.get(name) for row in rows)]
    # Beside other counts, a step that the exposure does not have holds nobody.
    for prefix in ("mmi_", "urban_mmi_"):
        nobody: dict[str, Cell] = dict.fromkeys(_step_columns(prefix, steps), 0.0)
        rows = [nobody | row if f"{prefix}5" in row else row for row in rows]
    return Sheet("catalog", [header, *(list(map(row.get, header)) for row in rows)])


def _rows(event: EventRecord) -> Iterable[dict[str, Cell]]:
    exposures = {(e.country or UNASSIGNED, e.area): e for e in event.exposures}
    home = event.country or UNASSIGNED
    losses = {(loss.country or home, loss.area, loss.measure): loss for loss in event.losses}
    places = {*exposures, *(key[:2] for key in losses)} or {(home, "")}
    for country, area in sorted(places):
        recorded = (losses.get((country, area, measure)) for measure in _LOSS_COLUMNS)
        yield {
            "event_id": event.event_id,
            "time": event.time,
            "country": country,
            "area": area,
            "latitude": event.latitude,
            "longitude": event.longitude,
            "magnitude": event.magnitude,
            "name": event.name,
            "depth": event.depth,
            "local_hour": event.local_hour,
            "epicentre_country": event.country,
            "excluded": event.excluded,
            **_exposure_cells(exposures.get((country, area))),
            **_loss_cells(list(filter(None, recorded))),
        }


def _exposure_cells(exposure: Exposure | None) -> dict[str, Cell]:
    if exposure is None:
        return {}
    cells: dict[str, Cell] = {}
    for prefix, counts in (("mmi_", exposure.people), ("urban_mmi_", exposure.urban)):
        if counts is not None:
            # An exposure of nobody has no steps, and is still not an unknown one.
            cells[f"{prefix}5"] = 0.0
            cells |= zip(_step_columns(prefix, tuple(exposure.mmi)), counts, strict=True)
    return cells


@lru_cache
def _step_columns(prefix: str, steps: tuple[float, ...]) -> tuple[str, ...]:
    return tuple(f"{prefix}{step:g}" for step in steps)


def _loss_cells(losses: Sequence[Loss]) -> dict[str, Cell]:
    whole = [_LOSS_COLUMNS[loss.measure] for loss in losses if not loss.country]
    cells: dict[str, Cell] = {_WHOLE: " ".join(whole) or None}
    cited_alike = len({(loss.cited_source, loss.url) for loss in losses}) == 1
    for loss in losses:
        column = _LOSS_COLUMNS[loss.measure]
        cells[column] = loss.value
        if loss.low is not None:
            cells[_RANGE_COLUMNS[loss.measure]] = range_text(loss.low, loss.high)
        prefix = "" if cited_alike else f"{column}_"
        cells[f"{prefix}source"], cells[f"{prefix}url"] = loss.cited_source, loss.url
    return cells
