"""How current the catalog is with each public service."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from psycopg.rows import dict_row

from registry.db.connection import Connection, one
from registry.domain.services import COMCAT, SERVICES, Service


@dataclass(frozen=True)
class SourceStatus:
    source: str
    newest: str | None
    """The day of its newest event or row in the catalog, or its last year; however it came."""
    url: str | None = None
    read_at: datetime | None = None
    """The start of the last run that read its whole period, `since` to `until`."""
    since: date | None = None
    until: date | None = None
    reverted: int | None = None
    """A sync that has been reverted since then."""
    needing_rasters: int = 0
    to_retry: Sequence[str] = ()
    unsaved: int = 0
    """Events that a run has read, and that are in no revision yet."""
    failure: str | None = None
    """Why the last run did not get through."""


_NEWEST = {
    "origin": "SELECT max(time)::date::text FROM catalog.origin "
    "WHERE retired_in IS NULL AND source = ANY (%(labels)s)",
    "report": "SELECT max(time)::date::text FROM catalog.report WHERE retired_in IS NULL",
    "gdp": "SELECT max(year)::text FROM catalog.gdp "
    "WHERE retired_in IS NULL AND source = ANY (%(labels)s)",
}


def _newest(connection: Connection, service: Service) -> str | None:
    found = connection.execute(_NEWEST[service.table], {"labels": list(service.labels)})
    newest: str | None = found.fetchall()[0][0]
    return newest


def source_statuses(connection: Connection) -> dict[str, SourceStatus]:
    rows = connection.cursor(row_factory=dict_row).execute(
        """
        SELECT
            name, url, read_at, read_since AS since, read_until AS until, needing_rasters,
            to_retry, failure,
            (
                SELECT max(undone.id)
                FROM catalog.revision r JOIN catalog.revision undone ON undone.id = r.reverts
                WHERE r.id > s.revision AND undone.action = 'sync'
                    AND NOT EXISTS (SELECT FROM catalog.revision WHERE reverts = r.id)
                    AND EXISTS (
                        SELECT FROM catalog.source_address
                        WHERE added_in = undone.id AND source = s.name
                    )
            ) AS reverted,
            (
                SELECT count(*) FROM catalog.sync_event WHERE staged_in IS NULL AND s.name = %s
            ) AS unsaved
        FROM catalog.sync_source s
        """,
        [COMCAT.name],
    )
    stored = {row.pop("name"): row for row in rows}
    return {
        name: SourceStatus(name, _newest(connection, service), **stored.get(name, {}))
        for name, service in SERVICES.items()
    }


def first_day(connection: Connection, source: str) -> date | None:
    """The earliest day that any run has started from, unless it was given both ends."""
    day: date | None = one(
        connection, "SELECT since FROM catalog.sync_source WHERE name = %s", source
    )
    return day


def note_start(connection: Connection, source: str, since: date | None) -> None:
    connection.execute(
        "INSERT INTO catalog.sync_source AS old (name, since, needing_rasters, to_retry) "
        "VALUES (%s, %s, 0, '{}') "
        "ON CONFLICT (name) DO UPDATE SET since = least(old.since, excluded.since)",
        [source, since],
    )


def note_end(connection: Connection, status: SourceStatus, revision: int) -> None:
    """A run that failed leaves the time and period of the last good one."""
    values = vars(status) | {"to_retry": list(status.to_retry), "revision": revision}
    connection.execute(
        "UPDATE catalog.sync_source SET failure = %(failure)s, to_retry = %(to_retry)s "
        "WHERE name = %(source)s",
        values,
    )
    if status.failure is None:
        connection.execute(
            """
            UPDATE catalog.sync_source
            SET url = %(url)s, read_at = %(read_at)s, read_since = %(since)s,
                read_until = %(until)s, needing_rasters = %(needing_rasters)s,
                revision = %(revision)s
            WHERE name = %(source)s AND coalesce(read_at <= %(read_at)s, true)
            """,
            values,
        )
