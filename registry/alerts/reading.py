"""Read stored alerts. All of it comes from `api`, so a reader's rights or a replica will do."""

import gzip
from dataclasses import fields
from typing import Any

from registry.alerts.documents import estimate_from
from registry.alerts.records import Alert, AlertList, Count, Delivery, FullAlert, WatchStatus
from registry.db.connection import Connection, one
from registry.domain.countries import country_code
from registry.errors import InputError, NotFoundError
from registry.loss.alerts import ALERTS
from registry.reports.event_map import EventMap

_LARGEST_NUMBER = 2**31 - 1


def columns_of(kind: Any) -> str:
    return ", ".join(field.name for field in fields(kind))


_ALERT = columns_of(Alert)
_MATCHES = "alert = ANY (%(colours)s) AND countries @> %(countries)s::text[]"
_PAGE = f"""
    SELECT {_ALERT} FROM api.alert_history WHERE (event_id, number) IN (
        SELECT event_id, number FROM api.alerts WHERE {_MATCHES}
        ORDER BY time DESC, event_id DESC LIMIT %(limit)s OFFSET %(offset)s
    )
    ORDER BY time DESC, event_id DESC
"""
_WITH_ESTIMATES = f"""
    SELECT {_ALERT}, d.estimate
    FROM api.alert_history JOIN api.alert_documents d USING (event_id, number)
    WHERE event_id = %s AND number = coalesce(%s, number) ORDER BY number
"""
_COUNTS = f"""
    SELECT {columns_of(Count)} FROM api.alert_counts c
    WHERE event_id = %(event)s
        OR %(event)s = (SELECT merged_into FROM api.alerts WHERE event_id = c.event_id)
    ORDER BY reported_at, id
"""


def watch_status(connection: Connection) -> WatchStatus:
    (row,) = connection.execute(f"SELECT {columns_of(WatchStatus)} FROM api.watch_status")
    return WatchStatus(*row)


def latest_alerts(
    connection: Connection, *, level: str | None, country: str | None, limit: int, offset: int
) -> AlertList:
    chosen = _filters(level, country, limit, offset)
    ((total,),) = connection.execute(f"SELECT count(*) FROM api.alerts WHERE {_MATCHES}", chosen)
    alerts = [Alert(*row) for row in connection.execute(_PAGE, chosen)]
    return AlertList(**vars(watch_status(connection)), total=total, alerts=alerts)


def last_issued(
    connection: Connection, *, level: str | None, country: str | None, limit: int
) -> list[Alert]:
    query = f"SELECT {_ALERT} FROM api.alert_history WHERE {_MATCHES} ORDER BY issued_at DESC"
    rows = connection.execute(f"{query} LIMIT %(limit)s", _filters(level, country, limit, 0))
    return [Alert(*row) for row in rows]


def _filters(level: str | None, country: str | None, limit: int, offset: int) -> dict[str, object]:
    if (level := (level or ALERTS[0]).lower()) not in ALERTS:
        raise InputError(f"--level is one of {', '.join(ALERTS)}, not {level!r}")
    for option, value in (("limit", limit), ("offset", offset)):
        if not 0 <= value <= _LARGEST_NUMBER:
            raise InputError(f"--{option} runs from 0 to {_LARGEST_NUMBER:,}, not {value}")
    return {
        "colours": list(ALERTS[ALERTS.index(level) :]),
        "countries": [country_code(country)] if country else [],
        "limit": limit,
        "offset": offset,
    }


def event_named(connection: Connection, given: str) -> str:
    """ComCat takes its ids in any case."""
    query = "SELECT event_id FROM api.alert_ids WHERE id IN (%s, lower(%s)) ORDER BY id <> %s"
    id_ = given.strip()
    if id_.isprintable() and (event := one(connection, query, id_, id_, id_)):
        return str(event)
    raise NotFoundError(f"no alert has been issued for an event {given!r}; see `alerts list`")


def alert_named(connection: Connection, given: str, number: int | None) -> tuple[str, int]:
    """With no number, the latest."""
    event = event_named(connection, given)
    latest = one(connection, "SELECT number FROM api.alerts WHERE event_id = %s", event)
    if number is not None and not 1 <= number <= latest:
        raise NotFoundError(f"{event} has no alert {number}; its latest is {latest}")
    return event, number or latest


def full_alerts(connection: Connection, event: str, number: int | None = None) -> list[FullAlert]:
    rows = connection.execute(_WITH_ESTIMATES, [event, number])
    return [FullAlert(*row[:-1], estimate=estimate_from(row[-1])) for row in rows]  # type: ignore[misc]


def stored_map(connection: Connection, event: str, number: int) -> EventMap | None:
    query = "SELECT map FROM api.alert_documents WHERE event_id = %s AND number = %s"
    drawn = one(connection, query, event, number)
    return EventMap.from_json(drawn) if drawn else None


def stored_geojson(connection: Connection, event: str, number: int) -> str | None:
    query = "SELECT geojson_gzip FROM api.alert_documents WHERE event_id = %s AND number = %s"
    packed = one(connection, query, event, number)
    return gzip.decompress(packed).decode() if packed else None


def ids_of(connection: Connection, event: str) -> list[str]:
    query = "SELECT id FROM api.alert_ids WHERE event_id = %s ORDER BY id <> event_id, id"
    return [id_ for (id_,) in connection.execute(query, [event])]


def counts_of(connection: Connection, event: str) -> list[Count]:
    """Those of the duplicates that were merged into it too. The last reported comes last."""
    return [Count(*row) for row in connection.execute(_COUNTS, {"event": event})]


def deliveries_of(connection: Connection, event: str) -> list[Delivery]:
    query = f"SELECT {columns_of(Delivery)} FROM api.alert_deliveries WHERE event_id = %s"
    return [Delivery(*row) for row in connection.execute(f"{query} ORDER BY id", [event])]
