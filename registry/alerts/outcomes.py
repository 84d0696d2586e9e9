"""The tolls of alerted events, by the same rules as in a backtest."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from registry.alerts.documents import typed
from registry.alerts.records import Toll
from registry.catalog.fact_tables import TABLES, Key, key_of
from registry.catalog.snapshot import Snapshot
from registry.catalog.tolls import OUTSIDE, UNSETTLED, Quake, tolls_of
from registry.db.connection import Connection
from registry.domain.facts import CompletePeriod, LossFact, Sighting
from registry.domain.noaa import SILENCE

WAITING = "it has no toll yet"

_MARGIN = timedelta(days=3)
"""A row of NOAA's may be dated a day off, and a neighbour may have the better claim to it."""
_QUAKES = """
    SELECT event_id, ARRAY(SELECT id FROM api.alert_ids i WHERE i.event_id = a.event_id),
        time, latitude, longitude, magnitude
    FROM api.alerts a WHERE status = 'issued' AND time BETWEEN %s AND %s
"""
_FACTS = "SELECT kind, fact FROM api.toll_facts WHERE time IS NULL OR time BETWEEN %s AND %s"


def tolls_between(connection: Connection, first: datetime, last: datetime) -> dict[str, Toll | str]:
    """For each event whose alert stands, its toll or else why there is none."""
    period = first - _MARGIN, last + _MARGIN
    stored = defaultdict(list)
    for kind, fact in connection.execute(_FACTS, period):
        stored[kind].append(fact)
    ranks = {source["name"]: source["rank"] for source in stored["source"]}

    def read(kind: Any) -> dict[Key, Any]:
        facts = [typed(kind, fact) for fact in stored[TABLES[kind].name]]
        return {key_of(fact): fact for fact in facts}

    catalog, quakes = Snapshot(0, ranks, read), {}
    for event, ids, *origin in connection.execute(_QUAKES, period):
        quakes[event] = Quake(next((i for i in ids if i in catalog.event_ids), event), *origin)
    listed, found = list(quakes.values()), dict[str, Toll | str]()
    for event, toll, early in zip(
        quakes, tolls_of(catalog, listed), _early_tolls(catalog, listed), strict=True
    ):
        if isinstance(toll, str):
            found[event] = (early or WAITING) if toll in (OUTSIDE, UNSETTLED) else toll
        else:
            found[event] = Toll(*toll, final=True)
    return found


def _early_tolls(catalog: Snapshot, quakes: Sequence[Quake]) -> list[Toll | None]:
    """What sources say so far. Their silence means nothing yet."""
    always = CompletePeriod(date.min, date.max)
    replaced: dict[type, dict[Key, Any]] = {CompletePeriod: {always: always}, Sighting: {}}
    so_far = Snapshot(
        0, catalog.ranks, lambda kind: replaced[kind] if kind in replaced else catalog.facts(kind)
    )
    stated = {
        loss.event
        for loss in catalog.facts(LossFact).values()
        if loss.measure == "shaking_deaths" and loss.source != SILENCE
    }
    return [
        None
        if isinstance(toll, str) or (toll == (0, 0) and catalog.event_ids.get(q.id) not in stated)
        else Toll(*toll, final=False)
        for q, toll in zip(quakes, tolls_of(so_far, quakes), strict=True)
    ]
