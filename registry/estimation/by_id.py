"""Find the earthquake that an id names: in the catalog, or else at ComCat."""

from dataclasses import replace
from typing import NamedTuple

from registry.catalog.in_use import StoredEvent, read_events
from registry.db.connection import Connection, Database
from registry.display import listed
from registry.domain.noaa import SILENCE
from registry.domain.outcomes import RecordedLoss, UsgsEstimate
from registry.domain.records import EventRecord
from registry.domain.services import COMCAT
from registry.errors import InputError, NotFoundError, ServiceError
from registry.inputs.reader import InputReader
from registry.inputs.services.comcat import ComCat
from registry.inputs.services.http import Client

_PRODUCTS = {"pager": "PAGER product", "shakemap": "ShakeMap"}


class FoundEvent(NamedTuple):
    record: EventRecord
    recorded: tuple[RecordedLoss, ...]
    usgs: UsgsEstimate | None


def find_event(database: Database, event_id: str, reader: InputReader) -> FoundEvent:
    """If it takes a ShakeMap from ComCat, `reader.overlays` holds that afterwards."""
    if not (event_id := event_id.strip()):
        raise InputError("--event needs an id; `catalog list` finds the catalog's")
    with database.reading() as connection:
        if stored := _stored(connection, [event_id]):
            return _from_catalog(connection, stored)
    try:
        with Client(COMCAT, requests_per_minute=0) as client:
            record, usgs = _from_comcat(ComCat(client), event_id, reader)
    except NotFoundError as error:
        raise NotFoundError(f"{event_id!r} is not in the catalog, and {error}") from None
    except ServiceError as error:
        cause = f"ComCat could not be read: {error}"
        raise ServiceError(f"{event_id!r} is not in the catalog, and {cause}") from None
    with database.reading() as connection:
        if not (stored := _stored(connection, [record.event_id, *record.other_ids])):
            return FoundEvent(record, (), usgs)
        notes = (*record.notes, *_whence_recorded(connection, stored.record.event_id))
    return FoundEvent(replace(record, notes=notes), stored.recorded, usgs)


def _stored(connection: Connection, ids: list[str]) -> StoredEvent | None:
    """ComCat takes its ids in any case, so we do too where none fits as it is written."""
    row = connection.execute(
        "SELECT event_id FROM api.event_ids WHERE lower(id) = ANY (%s) OR id = ANY (%s) "
        "ORDER BY array_position(%s, id), event_id LIMIT 1",
        [[id_.lower() for id_ in ids], ids, ids],
    ).fetchone()
    return read_events(connection, [row[0]])[0] if row else None


def _from_catalog(connection: Connection, stored: StoredEvent) -> FoundEvent:
    record = stored.record
    if not record.exposures:
        raise InputError(
            f"the catalog has no exposure for the whole of {record.event_id}{_instead(record)}"
        )
    whence = f"from the source {record.source}"
    if record.source in _PRODUCTS and record.issued:
        whence = f"from {_product(record)}; `sync` brings a later one, if there is any"
    notes = [f"The exposure is the catalog's, {whence}."]
    if stored.unplaced is None:
        notes.append("If that source has people in no country as well, they are left out.")
    elif any(stored.unplaced.people):
        record = replace(record, exposures=(*record.exposures, stored.unplaced))
    notes += _whence_recorded(connection, record.event_id)
    if stored.excluded:
        notes.append("A curator has excluded this event from calibration.")
    usgs = connection.execute(
        "SELECT deaths, loss_usd, alert, issued FROM api.usgs_estimates WHERE event_id = %s",
        [record.event_id],
    ).fetchone()
    record = replace(record, losses=(), notes=tuple(notes))
    return FoundEvent(record, stored.recorded, UsgsEstimate(*usgs) if usgs else None)


def _whence_recorded(connection: Connection, event_id: str) -> list[str]:
    rows = connection.execute(
        "SELECT DISTINCT source FROM api.losses "
        "WHERE event_id = %s AND measure IN ('shaking_deaths', 'direct_loss') ORDER BY source",
        [event_id],
    )
    sources = [source for (source,) in rows]
    notes = []
    if named := [source for source in sources if source != SILENCE]:
        notes.append(
            f"The recorded loss is from the source{'s' if named[1:] else ''} {listed(named)}."
        )
    if SILENCE in sources:
        notes.append(
            "The range of deaths is inferred: NOAA reports none, and aims to list every "
            "earthquake that kills ten people."
        )
    return notes


def _from_comcat(
    comcat: ComCat, event_id: str, reader: InputReader
) -> tuple[EventRecord, UsgsEstimate | None]:
    detail, _ = comcat.detail(event_id)
    origin = detail.origin
    if detail.product is None:
        raise NotFoundError(f"ComCat has no PAGER product or ShakeMap of it{_instead(origin)}")
    try:
        record, usgs, addresses = comcat.exposure(origin, detail.product, reader)
    except ServiceError as error:
        raise ServiceError(f"{error}{_instead(origin)}") from None
    note = f"The exposure is ComCat's, from {_product(record)}: {addresses[0].url}"
    return replace(record, notes=(note, *record.notes)), usgs


def _product(record: EventRecord) -> str:
    return f"the {_PRODUCTS[record.source]} of {record.issued:%Y-%m-%d %H:%M} UTC"


def _instead(origin: EventRecord) -> str:
    if origin.latitude is None or origin.magnitude is None or origin.time is None:
        return ""
    depth = "" if origin.depth is None else f" --depth {max(origin.depth, 0):g}"
    return (
        f"; for a rough estimate give --epicentre {origin.latitude:g},{origin.longitude:g} "
        f"--magnitude {origin.magnitude:g}{depth} --time {origin.time:%Y-%m-%dT%H:%M:%SZ}"
    )
