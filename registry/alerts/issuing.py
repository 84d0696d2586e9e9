"""Store alerts, each with the messages that it owes. Call these while holding the writers' turn."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from registry.alerts import outbox
from registry.alerts.drafts import Draft, Drafter
from registry.alerts.reading import counts_of, full_alerts
from registry.alerts.records import ISSUED, LIVE, REPLAY, WITHDRAWN, Count, FullAlert
from registry.alerts.wording import what_changed
from registry.db.connection import Connection, one

_LATEST = """
    SELECT event, number, status, timing, read_at, product_issued_at, drawing, a.alert, usgs_alert
    FROM alerts.event e JOIN alerts.alert a ON event = e.id AND number = e.latest
    WHERE e.id IN (SELECT event FROM alerts.event_id WHERE id = ANY (%s))
    ORDER BY (SELECT issued_at FROM alerts.alert WHERE event = e.id AND number = 1)
"""
_NOTE_IDS = """
    INSERT INTO alerts.event_id SELECT DISTINCT unnest(%(ids)s::text[]), %(event)s
    ON CONFLICT (id) DO UPDATE SET event = excluded.event
    WHERE event_id.event <> ALL (%(keeping)s)
"""


class Latest(NamedTuple):
    event: str
    number: int
    status: str
    timing: str
    read_at: datetime
    product_issued_at: datetime | None
    drawing: str | None
    alert: str
    usgs_alert: str | None


def latest_of(
    connection: Connection, ids: Sequence[str], elsewhere: Collection[str] = ()
) -> list[Latest]:
    """The alerted events that have any of the ids. Of several, the first is the one to keep.

    `elsewhere` are ids that ComCat now gives to other earthquakes, having split one in two.
    """
    found = map(Latest._make, connection.execute(_LATEST, [list(ids)]))
    own = [latest for latest in found if latest.event in ids or latest.event not in elsewhere]
    return sorted(own, key=lambda latest: (latest.status != ISSUED, latest.event != ids[0]))


def follow_ids(
    connection: Connection, ids: Sequence[str], elsewhere: Collection[str], read_at: datetime
) -> tuple[Latest | None, list[FullAlert]]:
    """Note an event's ids, and withdraw the duplicates that they reveal."""
    if not (known := latest_of(connection, ids, elsewhere)):
        return None, []
    kept, *duplicates = known
    _note_ids(connection, kept.event, ids, keeping=[latest.event for latest in known])
    cause = f"It is the same earthquake as {kept.event}."
    withdrawals = [
        withdraw(connection, latest, cause, read_at, kept.event) for latest in duplicates
    ]
    return kept, list(filter(None, withdrawals))


def issue(
    connection: Connection,
    drafter: Drafter,
    draft: Draft,
    ids: Sequence[str],
    latest: Latest | None,
    *,
    timing: str = LIVE,
) -> FullAlert | None:
    """None if it says the same as the latest. The count in force is applied to it."""
    event, before = ids[0], None
    if latest:
        (before,) = full_alerts(connection, latest.event, latest.number)
        event, count = latest.event, _count_in_force(connection, latest.event)
        draft = replace(draft, estimate=drafter.with_count(draft.estimate, count))
    row = draft.columns() | {"event": event, "status": ISSUED, "timing": timing}
    row["cause"] = what_changed(before, draft)
    with connection.transaction() as attempt:
        if draft.drawing:
            query = "INSERT INTO alerts.drawing VALUES (%s, %s, %s) ON CONFLICT DO NOTHING"
            connection.execute(query, draft.drawing)
        alert = _insert(connection, row | {"drawing": draft.drawing and draft.drawing.sha256})
        attempt.force_rollback = alert is None
    if alert and not latest:
        _note_ids(connection, event, ids, keeping=[event])
    return alert


def reissue(connection: Connection, drafter: Drafter, latest: Latest) -> FullAlert:
    """The latest alert again, if the count in force has changed it."""
    before, draft = _as_draft(connection, latest)
    count = _count_in_force(connection, latest.event)
    draft = replace(draft, estimate=drafter.with_count(draft.estimate, count))
    return _repeat(connection, latest, draft, cause=what_changed(before, draft)) or before


def withdraw(
    connection: Connection,
    latest: Latest,
    cause: str,
    read_at: datetime,
    merged_into: str | None = None,
) -> FullAlert | None:
    if latest.status == WITHDRAWN:
        return None
    _, draft = _as_draft(connection, latest._replace(read_at=read_at))
    return _repeat(
        connection, latest, draft, status=WITHDRAWN, cause=cause, merged_into=merged_into
    )


def _as_draft(connection: Connection, latest: Latest) -> tuple[FullAlert, Draft]:
    (alert,) = full_alerts(connection, latest.event, latest.number)
    return alert, Draft(
        estimate=alert.estimate,
        read_at=latest.read_at,
        source=alert.source,
        product_issued_at=alert.product_issued_at,
        usgs_alert=alert.usgs_alert,
    )


def _repeat(
    connection: Connection, latest: Latest, draft: Draft, **changes: str | None
) -> FullAlert | None:
    same = {name: getattr(latest, name) for name in ("event", "status", "timing", "drawing")}
    return _insert(connection, draft.columns() | same | changes)


def _insert(connection: Connection, row: dict[str, Any]) -> FullAlert | None:
    """The trigger numbers the row, and drops it if it repeats the one before."""
    places = ", ".join(["%s"] * len(row))
    query = f"INSERT INTO alerts.alert ({', '.join(row)}) VALUES ({places}) RETURNING number"
    if (number := one(connection, query, *row.values())) is None:
        return None
    (alert,) = full_alerts(connection, row["event"], number)
    if alert.timing != REPLAY:
        outbox.owe_alert(connection, alert)
    return alert


def _note_ids(connection: Connection, event: str, ids: Sequence[str], keeping: list[str]) -> None:
    """A duplicate keeps its ids, so that the addresses of its alerts stay as they are."""
    connection.execute(_NOTE_IDS, {"ids": list(ids), "event": event, "keeping": keeping})


def _count_in_force(connection: Connection, event: str) -> Count | None:
    standing = [count for count in counts_of(connection, event) if not count.withdrawn_at]
    return standing[-1] if standing else None
