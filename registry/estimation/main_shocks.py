"""Find the main shocks of the earthquakes that are being estimated."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from registry.db.connection import Connection
from registry.domain.records import EventRecord
from registry.shaking.aftershocks import WINDOW, main_shocks

_KNOWN = """
    SELECT event_id, time, latitude, longitude, magnitude FROM api.origins
    WHERE time BETWEEN %(first)s AND %(last)s
        AND event_id NOT IN (SELECT event_id FROM api.event_ids WHERE id = ANY (%(ids)s))
    UNION ALL
    SELECT event_id, time, latitude, longitude, magnitude FROM api.alerts
    WHERE time BETWEEN %(first)s AND %(last)s AND status = 'issued' AND timing <> 'replay'
        AND event_id NOT IN (SELECT event_id FROM api.alert_ids WHERE id = ANY (%(ids)s))
"""


class Shock(NamedTuple):
    event_id: str
    time: datetime | None
    latitude: float | None
    longitude: float | None
    magnitude: float | None


def find_main_shocks(connection: Connection, records: Sequence[EventRecord]) -> list[Shock | None]:
    """Among the records themselves, the catalog's events and the watcher's alerts."""
    shocks = [Shock(r.event_id, r.time, r.latitude, r.longitude, r.magnitude) for r in records]
    if times := [record.time for record in records if record.time and record.magnitude]:
        ids = [id_ for record in records for id_ in (record.event_id, *record.other_ids)]
        period = {"first": min(times) - WINDOW, "last": max(times), "ids": ids}
        shocks += map(Shock._make, connection.execute(_KNOWN, period))
    found = main_shocks(shocks)[: len(records)]
    return [None if at is None else shocks[at] for at in found]
