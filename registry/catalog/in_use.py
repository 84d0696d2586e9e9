"""Some events with their figures in use, read from `api` alone, so that a reader's rights do."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from registry.db.connection import Connection
from registry.domain.outcomes import Range, RecordedLoss
from registry.domain.records import EventRecord, Exposure, Loss

_DEATHS, _DOLLARS = "shaking_deaths", "direct_loss"
_ORIGIN = "event_id, time, latitude, longitude, depth, magnitude, name, country, local_hour, issued"


class StoredEvent(NamedTuple):
    record: EventRecord
    """Its source is that of its exposure, and empty if it has none."""
    excluded: bool
    unplaced: Exposure | None
    """People in no country, whom the record leaves out. Only a sync keeps count of them."""

    @property
    def recorded(self) -> tuple[RecordedLoss, ...]:
        """The whole event's loss, then each country's."""
        losses = self.record.losses
        places = sorted({loss.country for loss in losses}, key=lambda code: code or "")
        return tuple(
            _recorded(place, [loss for loss in losses if loss.country == place]) for place in places
        )

    @property
    def total(self) -> RecordedLoss:
        return _recorded(None, self.record.losses)


def read_events(connection: Connection, names: Sequence[str]) -> list[StoredEvent]:
    def rows(columns: str, view: str) -> list[tuple]:  # type: ignore[type-arg]
        query = f"SELECT {columns} FROM api.{view} WHERE event_id = ANY (%b::text[])"
        return connection.execute(query, [list(names)], binary=True).fetchall()

    ids, exposures, losses = defaultdict(list), defaultdict(list), defaultdict(list)
    sources = {}
    for event, id_ in rows("event_id, id", "event_ids"):
        if id_ != event:
            ids[event].append(id_)
    for event, source, country, mmi, people, urban in rows(
        "event_id, source, country, mmi, people, urban", "exposure"
    ):
        urban = None if urban is None else tuple(urban)
        exposures[event].append(Exposure(country, tuple(mmi), tuple(people), urban))
        sources[event] = source
    for event, whole, country, measure, *amount in rows(
        "event_id, whole_event, country, measure, value, low, high", "losses"
    ):
        if measure in (_DEATHS, _DOLLARS):
            losses[event].append(Loss(None if whole else country, "", measure, *amount))
    unplaced = {
        event: Exposure(None, tuple(mmi), tuple(people))
        for event, source, mmi, people in rows("event_id, source, mmi, people", "unplaced_exposure")
        if source == sources.get(event)
    }
    found, fields = {}, _ORIGIN.split(", ")
    for *origin, excluded in rows(f"{_ORIGIN}, excluded", "origins"):
        event = origin[0]
        record = EventRecord(
            source=sources.get(event, ""),
            file="the catalog",
            other_ids=tuple(sorted(ids[event])),
            exposures=tuple(sorted(exposures[event], key=lambda part: part.country or "")),
            losses=tuple(losses[event]),
            **dict(zip(fields, origin, strict=True)),
        )
        found[event] = StoredEvent(record, excluded, unplaced.get(event))
    return [found[name] for name in names]


def _recorded(country: str | None, losses: Sequence[Loss]) -> RecordedLoss:
    deaths, deaths_range = _total([loss for loss in losses if loss.measure == _DEATHS])
    usd, usd_range = _total([loss for loss in losses if loss.measure == _DOLLARS])
    return RecordedLoss(country, deaths, usd, deaths_range, usd_range)


def _total(losses: Sequence[Loss]) -> tuple[float | None, Range | None]:
    """The countries' sum, or the whole event's loss if that is more: it includes theirs."""
    if not losses:
        return None, None
    whole = [loss for loss in losses if loss.country is None]
    parts = [loss for loss in losses if loss.country]
    low, high = max((_ends(side) for side in (whole, parts) if side), key=lambda ends: ends[0])
    return (low, None) if low == high else (None, (low, high))


def _ends(losses: Sequence[Loss]) -> Range:
    lows = [loss.low if loss.value is None else loss.value for loss in losses]
    highs = [loss.high if loss.value is None else loss.value for loss in losses]
    return sum(filter(None, lows), 0.0), None if None in highs else sum(filter(None, highs), 0.0)
