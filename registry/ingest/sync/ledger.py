"""What ComCat last said of each event. It is in the database, so that any machine can go on."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from registry.db.connection import Connection, begin, plain_errors
from registry.domain.outcomes import UsgsEstimate
from registry.domain.records import EventRecord, Exposure
from registry.domain.services import COMCAT, Address
from registry.formats.pager_products import SOURCE as PAGER

_COLUMNS = (
    "id, ids, time, updated, read_at, in_search, state, record, addresses, "
    "issued, usgs_deaths, usgs_loss_usd, usgs_alert, staged_in"
)
_FIGURES = ("source", "file", "latitude", "longitude", "depth", "magnitude", "name", "country")


class State(StrEnum):
    EXPOSED = "exposed"
    NEEDS_RASTERS = "needs-rasters"
    NO_PRODUCT = "no-product"
    DELETED = "deleted"


class Entry(NamedTuple):
    id: str
    ids: tuple[str, ...]
    time: datetime
    updated: datetime
    read_at: datetime
    in_search: bool
    """Whether the search should list it. If not, its absence is no news."""
    state: State
    record: EventRecord | None
    addresses: tuple[Address, ...]
    usgs: UsgsEstimate | None = None
    staged_in: int | None = None
    """The revision as of which the catalog has it."""
    read_again: bool = False
    """Its product is to be read at the next run, even if ComCat has not changed it."""

    @property
    def superseded_ids(self) -> tuple[str, ...]:
        """Entries under these are of the same event, by a former id or before a merger."""
        return () if self.state is State.DELETED else self.ids[1:]


Ledger = dict[str, Entry]


def read_ledger(connection: Connection) -> Ledger:
    rows = connection.execute(f"SELECT {_COLUMNS} FROM catalog.sync_event ORDER BY time, id")
    return {entry.id: entry for entry in map(_entry, rows)}


def enter(ledger: Ledger, entry: Entry) -> None:
    for id_ in entry.superseded_ids:
        ledger.pop(id_, None)
    ledger[entry.id] = entry


def save(connection: Connection, entry: Entry) -> None:
    """`enter` in the database, as a transaction of its own. Of two runs, the later read wins."""
    record, usgs = entry.record, entry.usgs
    values = {
        **entry._asdict(),
        "ids": list(entry.ids),
        "state": entry.state.value,
        "record": record and Jsonb(_record_as_json(record) | {"read_again": entry.read_again}),
        "addresses": Jsonb([[a.url, a.sha256, a.read_at.isoformat()] for a in entry.addresses]),
        "issued": record and record.issued,
        "usgs_deaths": usgs and usgs.deaths,
        "usgs_loss_usd": usgs and usgs.loss_usd,
        "usgs_alert": usgs and usgs.alert,
    }
    names = _COLUMNS.split(", ")
    with plain_errors():
        begin(connection)
        # A crash of the server can then lose the last few, which are simply read again.
        connection.execute("SET LOCAL synchronous_commit = off")
        connection.execute(
            "DELETE FROM catalog.sync_event WHERE id = ANY (%s) AND read_at <= %s",
            [list(entry.superseded_ids), entry.read_at],
        )
        connection.execute(
            f"INSERT INTO catalog.sync_event AS old ({_COLUMNS}) "
            f"VALUES ({', '.join(f'%({name})s' for name in names)}) "
            f"ON CONFLICT (id) DO UPDATE SET ({_COLUMNS}) = ROW (excluded.*) "
            "WHERE old.read_at <= excluded.read_at",
            values,
        )
        connection.commit()


def mark_staged(connection: Connection, entries: Iterable[Entry], revision: int) -> None:
    """An entry that another run has replaced, or is replacing, is left for that run."""
    read = {entry.id: entry.read_at for entry in entries}
    connection.execute(
        """
        UPDATE catalog.sync_event SET staged_in = %s WHERE id IN (
            SELECT id FROM catalog.sync_event
            WHERE (id, read_at) IN (SELECT * FROM unnest(%b::text[], %b::timestamptz[]))
            FOR UPDATE SKIP LOCKED
        )
        """,
        [revision, list(read), list(read.values())],
    )


def reverted_entries(connection: Connection, ledger: Ledger) -> set[str]:
    """Those whose product a revert has touched since they were staged."""
    rows = connection.execute(
        """
        WITH touched AS (
            SELECT f.event, max(r.id) AS revision
            FROM catalog.revision r JOIN (
                SELECT event, source, added_in, retired_in FROM catalog.origin
                UNION ALL SELECT event, source, added_in, retired_in FROM catalog.exposure
            ) AS f ON r.id IN (f.added_in, f.retired_in)
            WHERE r.action = 'revert' AND f.source IN ('pager', 'shakemap')
            GROUP BY f.event
        )
        SELECT id, max(revision)
        FROM touched JOIN catalog.origin USING (event), unnest(source_ids) AS id GROUP BY id
        """
    )
    last: dict[str, int] = dict(rows)
    return {
        entry.id
        for entry in ledger.values()
        if entry.staged_in and any(last.get(id_, 0) > entry.staged_in for id_ in entry.ids)
    }


def _record_as_json(record: EventRecord) -> dict[str, object]:
    exposures = [[part.country, part.mmi, part.people] for part in record.exposures]
    figures = {name: getattr(record, name) for name in _FIGURES}
    return figures | {"exposures": exposures, "notes": record.notes}


def _entry(row: tuple[Any, ...]) -> Entry:
    id_, ids, time, updated, read_at, in_search, state, given, addresses, issued, *rest = row
    deaths, usd, alert, staged_in = rest
    record = given and EventRecord(
        event_id=id_,
        time=time,
        issued=issued,
        other_ids=tuple(ids[1:]),
        exposures=tuple(Exposure(c, tuple(mmi), tuple(n)) for c, mmi, n in given["exposures"]),
        notes=tuple(given["notes"]),
        **{name: given[name] for name in _FIGURES},
    )
    has_estimate = (deaths, usd, alert) != (None, None, None)
    return Entry(
        id=id_,
        ids=tuple(ids),
        time=time,
        updated=updated,
        read_at=read_at,
        in_search=in_search,
        state=State(state),
        record=record,
        addresses=tuple(
            Address(COMCAT.name, url, sha256, datetime.fromisoformat(at))
            for url, sha256, at in addresses
        ),
        usgs=UsgsEstimate(deaths, usd, alert, issued) if has_estimate else None,
        staged_in=staged_in,
        read_again=bool(record) and given.get("read_again", _may_count_ten_twice(record)),
    )


def _may_count_ten_twice(record: EventRecord) -> bool:
    """Release 0.2.0, whose entries lack `read_again`, left PAGER's people at X in IX as well."""
    return record.source == PAGER and any(
        step >= 10 and count
        for part in record.exposures
        for step, count in zip(part.mmi, part.people, strict=True)
    )
