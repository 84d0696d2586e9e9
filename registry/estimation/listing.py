"""Look for events in the catalog, and set the active estimate beside each recorded loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from registry.arrays import Floats
from registry.catalog.in_use import StoredEvent, read_events
from registry.catalog.reference import GdpSeries
from registry.db.connection import Connection
from registry.domain.kinds import ECONOMIC, FATALITY
from registry.domain.outcomes import Range
from registry.errors import InputError
from registry.estimation.rows import Rows
from registry.loss.alerts import ALERTS, alert_level
from registry.versions.reading import find_version, read_model


@dataclass(frozen=True, kw_only=True)
class EventFilter:
    country: str | None = None
    since: date | None = None
    until: date | None = None
    min_deaths: float | None = None
    name: str | None = None
    limit: int | None = None
    offset: int = 0

    def __post_init__(self) -> None:
        if self.since and self.until and self.until < self.since:
            raise InputError(f"--until {self.until} is before --since {self.since}")
        if self.min_deaths is not None and not 0 <= self.min_deaths < math.inf:
            raise InputError("--min-deaths must be 0 or more")
        if self.limit is not None and self.limit < 1:
            raise InputError("--limit must be 1 or more")


@dataclass(frozen=True, kw_only=True)
class ListedEvent:
    """Losses are of the whole event. None is unknown, and a loss with a range has no figure."""

    event_id: str
    ids: tuple[str, ...]
    time: datetime | None
    name: str | None
    magnitude: float | None
    country: str | None
    """The epicentre's."""
    countries: tuple[str, ...]
    """Those with people at intensity 5 or more."""
    excluded: bool
    deaths: float | None
    deaths_range: Range | None
    loss_usd: float | None
    loss_usd_range: Range | None
    estimated_deaths: float | None
    estimated_loss_usd: float | None
    alert: str | None
    fatality_model: str
    economic_model: str
    people_left_out: float | None
    """Those at intensity 5 or more in no country, whom the estimate does not count."""


def list_events(connection: Connection, search: EventFilter) -> list[ListedEvent]:
    """Newest first."""
    conditions = search.country, search.since, search.until, search.min_deaths, search.name
    found = connection.execute(
        "SELECT event_id FROM api.find_events(%s, %s, %s, %s::float8, %s) LIMIT %s OFFSET %s",
        [*conditions, search.limit, search.offset],
    )
    events = read_events(connection, [name for (name,) in found])
    models, deaths, dollars = _estimates(connection, events)
    levels = np.maximum(alert_level(deaths), alert_level(dollars / ECONOMIC.unit.size))
    figures = zip(events, deaths.tolist(), dollars.tolist(), levels.tolist(), strict=True)
    return [_listed(event, dead, usd, ALERTS[level], models) for event, dead, usd, level in figures]


def _estimates(
    connection: Connection, events: Sequence[StoredEvent]
) -> tuple[tuple[str, str], Floats, Floats]:
    """The active versions' names and medians; NaN where exposure or GDP is unknown."""
    records = [event.record for event in events]
    rows = Rows.of(
        [[part for part in record.exposures if part.country] for record in records],
        [None] * len(records),
        [record.time.year if record.time else None for record in records],
    )
    fatality, economic = (
        read_model(connection, find_version(connection, kind.name), rows.countries)
        for kind in (FATALITY, ECONOMIC)
    )
    series = GdpSeries.current(connection, rows.countries)
    gdp = np.full(len(rows.country), np.nan)
    for at, code in enumerate(rows.countries):
        if code in series:
            gdp[rows.country == at] = series.per_capita(code, rows.year[rows.country == at])
    unknown = np.array([0.0 if _has_estimate(event) else np.nan for event in events])
    deaths = rows.by_event(rows.losses(fatality)) + unknown
    dollars = rows.by_event(rows.losses(economic, gdp)) + unknown
    return (fatality.name, economic.name), deaths, dollars


def _has_estimate(event: StoredEvent) -> bool:
    """Not without exposure, nor where all who were shaken are in no country."""
    parts = event.record.exposures
    if (_left_out(event) or 0) >= 1:
        return sum(part.exposed for part in parts if part.country) >= 1
    return bool(parts)


def _left_out(event: StoredEvent) -> float | None:
    if nowhere := [part for part in event.record.exposures if not part.country]:
        return nowhere[0].exposed
    return None if event.unplaced is None else event.unplaced.exposed


def _listed(
    event: StoredEvent, deaths: float, usd: float, alert: str, models: tuple[str, str]
) -> ListedEvent:
    record, total = event.record, event.total
    return ListedEvent(
        event_id=record.event_id,
        ids=(record.event_id, *record.other_ids),
        time=record.time,
        name=record.name,
        magnitude=record.magnitude,
        country=record.country,
        countries=tuple(p.country for p in record.exposures if p.country and p.exposed),
        excluded=event.excluded,
        deaths=total.deaths,
        deaths_range=total.deaths_range,
        loss_usd=total.loss_usd,
        loss_usd_range=total.loss_usd_range,
        estimated_deaths=None if math.isnan(deaths) else deaths,
        estimated_loss_usd=None if math.isnan(usd) else usd,
        alert=None if math.isnan(deaths + usd) else alert,
        fatality_model=models[0],
        economic_model=models[1],
        people_left_out=_left_out(event),
    )
