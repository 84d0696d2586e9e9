"""The watcher's notes of which events to ask ComCat about. Any watcher can take over from them."""

from datetime import datetime, timedelta
from typing import NamedTuple

from registry.alerts.drafts import digest
from registry.db.connection import Connection
from registry.inputs.services.comcat_feed import DAY, WEEK, Feed, Listed

_ABSENT = "absent"
_EDGE = timedelta(minutes=10)
"""So near the feed's end, an event may simply have aged out of it."""
_KEPT = timedelta(days=40)
_QUARTER_HOUR = timedelta(minutes=15)

_KNOWN = """
    SELECT id FROM alerts.event_id WHERE id = ANY (%(ids)s)
    UNION SELECT id FROM alerts.sighting WHERE id = ANY (%(ids)s)
"""
_LIST = """
    INSERT INTO alerts.sighting AS s (id, time, listing, listed_at, due_at)
    SELECT *, %(now)s, %(now)s
    FROM unnest(%(ids)s::text[], %(times)s::timestamptz[], %(listings)s::text[])
    ON CONFLICT (id) DO UPDATE
        SET time = excluded.time, listing = excluded.listing, listed_at = %(now)s, due_at = %(now)s
        WHERE s.listing <> excluded.listing
"""
_FORGET = """
    DELETE FROM alerts.sighting
    WHERE id <> ALL (%(preferred)s) AND (
        listed_at < %(oldest)s OR id = ANY (%(ids)s) OR id IN (
            SELECT other.id FROM alerts.event_id listed JOIN alerts.event_id other USING (event)
            WHERE listed.id = ANY (%(ids)s)
        )
    )
"""
_MISS = """
    UPDATE alerts.sighting SET listing = %(absent)s, listed_at = %(now)s, due_at = %(now)s
    WHERE time > %(since)s AND id <> ALL (%(preferred)s) AND listing <> %(absent)s
"""
_NOTE_VERSIONS = """
    UPDATE alerts.watch SET versions = active
    FROM (
        SELECT array_agg(kind || ':' || version ORDER BY kind) FROM api.versions WHERE active
    ) AS now (active)
    WHERE versions IS DISTINCT FROM active
"""


class Sighting(NamedTuple):
    id: str
    time: datetime
    listing: str
    listed_at: datetime
    inputs: str | None
    """A digest of the detail that was last estimated in full."""


def note_feed(
    connection: Connection, feed: Feed, now: datetime, min_magnitude: float, earliest: datetime
) -> None:
    """Make due what has changed or vanished. No event before `earliest` is newly followed."""
    if connection.execute(_NOTE_VERSIONS).rowcount:
        again = "UPDATE alerts.sighting SET listing = '', inputs = NULL WHERE time > %s"
        connection.execute(again, [now - DAY])
    ids = [id_ for event in feed.events for id_ in event.summary.ids]
    known = {id_ for (id_,) in connection.execute(_KNOWN, {"ids": ids})}
    followed = {
        event.summary.id: event
        for event in feed.events
        if known.intersection(event.summary.ids)
        or (is_wanted(event, min_magnitude) and event.summary.time >= earliest)
    }
    listed = {
        "ids": list(followed),
        "times": [event.summary.time for event in followed.values()],
        "listings": list(map(_listing, followed.values())),
    }
    connection.execute(_LIST, listed | {"now": now})
    present = {"preferred": list(followed), "now": now}
    their_ids = [id_ for event in followed.values() for id_ in event.summary.ids]
    connection.execute(_FORGET, present | {"ids": their_ids, "oldest": now - _KEPT})
    connection.execute(_MISS, present | {"since": feed.since + _EDGE, "absent": _ABSENT})


def is_wanted(event: Listed, min_magnitude: float) -> bool:
    is_large = event.magnitude is not None and event.magnitude >= min_magnitude
    return event.summary.is_earthquake and (
        is_large or (event.summary.is_chosen and event.summary.has_product)
    )


def _listing(event: Listed) -> str:
    """`updated` is in it since a new version of a product changes nothing else for certain."""
    origin = event.origin
    return digest(
        event.summary, event.magnitude, origin and (origin.latitude, origin.longitude, origin.depth)
    )


def due(connection: Connection, now: datetime) -> list[Sighting]:
    """Oldest first, so that a main shock is alerted before its aftershocks."""
    query = f"SELECT {', '.join(Sighting._fields)} FROM alerts.sighting WHERE due_at <= %s"
    return list(map(Sighting._make, connection.execute(f"{query} ORDER BY time, id", [now])))


def settle(
    connection: Connection, seen: Sighting, inputs: str | None, now: datetime, *, serious: bool
) -> None:
    """Products can come without a sign in the feed, so a serious event is asked about again."""
    age, again = now - seen.time, None
    if serious and age < WEEK:
        again = now if age < DAY else now + _QUARTER_HOUR
    _put_off(connection, seen, inputs, again)


def retry(connection: Connection, seen: Sighting, now: datetime) -> None:
    """At every poll at first, then ever more seldom."""
    failing = now - seen.listed_at
    is_recent = now - seen.time < DAY
    pause = timedelta() if failing < _QUARTER_HOUR else _QUARTER_HOUR if is_recent else failing / 8
    _put_off(connection, seen, None, now + pause if failing < WEEK else None)


def _put_off(
    connection: Connection, seen: Sighting, inputs: str | None, until: datetime | None
) -> None:
    """If the feed has changed meanwhile, the event stays due."""
    connection.execute(
        "UPDATE alerts.sighting "
        "SET inputs = %s, due_at = CASE listing WHEN %s THEN %s ELSE due_at END WHERE id = %s",
        [inputs, seen.listing, until, seen.id],
    )
