"""Find the earthquake that an id names: in the catalog, or at ComCat while that may revise it."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from registry.catalog.in_use import StoredEvent, read_events
from registry.db.connection import Connection, Database
from registry.display import counted, listed
from registry.domain.noaa import SILENCE
from registry.domain.outcomes import RecordedLoss, UsgsEstimate
from registry.domain.records import EventRecord
from registry.domain.services import COMCAT, Address
from registry.errors import FileError, InputError, NotFoundError, ServiceError
from registry.inputs.reader import InputReader
from registry.inputs.services import http
from registry.inputs.services.comcat import ComCat, DeletedError, Exposed, first_cause
from registry.inputs.services.comcat_events import PRODUCT_TITLES, Detail, product_name

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

_STILL_REVISED = timedelta(days=30)
_SERVICE_FAULTS = (NotFoundError, ServiceError, FileError)


class FoundEvent(NamedTuple):
    record: EventRecord
    """If it has no exposure, it has a position and a magnitude to model the shaking from."""
    recorded: tuple[RecordedLoss, ...]
    usgs: UsgsEstimate | None
    overlay: "Overlay | None" = None
    """ComCat's ShakeMap, whether or not the record's exposure is from it."""
    addresses: tuple[Address, ...] = ()
    """The replies of ComCat's that it rests on."""


def find_event(
    database: Database, event_id: str, reader: InputReader, *, with_map: bool = False
) -> FoundEvent:
    """`with_map` asks ComCat for the ShakeMap even where the catalog gives the exposure."""
    if not (event_id := event_id.strip()):
        raise InputError("--event needs an id; `catalog list` finds the catalog's")
    found = _in_catalog(database, [event_id])
    is_recent = found is not None and _age(found.record.time) < _STILL_REVISED
    if found is None or is_recent or (with_map and found.record.exposures):
        with http.Client(COMCAT, requests_per_minute=0, patience=http.PROMPT) as client:
            if found is None:
                found = _new_to_catalog(database, ComCat(client), event_id, reader)
            elif is_recent:
                found = _brought_up_to_date(database, ComCat(client), found, reader)
            else:
                found = _with_map(ComCat(client), found, reader)
    record = found.record
    if not record.exposures and None in (record.latitude, record.longitude, record.magnitude):
        raise InputError(
            f"there is no exposure for the whole of {record.event_id}, "
            "nor both an epicentre and a magnitude to estimate from"
        )
    return found


def _new_to_catalog(
    database: Database, comcat: ComCat, event_id: str, reader: InputReader
) -> FoundEvent:
    unknown = f"{event_id!r} is not in the catalog"
    try:
        detail = comcat.detail(event_id)
    except NotFoundError as error:
        raise NotFoundError(f"{unknown}, and {error}") from None
    except (ServiceError, FileError) as error:
        raise ServiceError(f"{unknown}, and ComCat could not be read: {error}") from None
    return _best_of(database, comcat.current(detail, reader), detail.summary.ids)


def _brought_up_to_date(
    database: Database, comcat: ComCat, stored: FoundEvent, reader: InputReader
) -> FoundEvent:
    try:
        detail = _detail_of(comcat, stored.record)
    except _SERVICE_FAULTS as error:
        return _possibly_outdated(stored, first_cause(error))
    return _best_of(database, comcat.current(detail, reader), (stored.record.event_id,))


def _best_of(database: Database, current: Exposed, ids: tuple[str, ...]) -> FoundEvent:
    """ComCat's exposure with the catalog's losses. Even an old exposure beats an epicentre."""
    record, recorded = current.record, tuple[RecordedLoss, ...]()
    with database.reading() as connection:
        if stored := _stored(connection, list(ids)):
            if stored.record.exposures and not record.exposures:
                return _possibly_outdated(_from_catalog(connection, stored), str(current.fault))
            notes = _whence_recorded(connection, stored.record.event_id)
            if stored.record.exposures and stored.record.source not in PRODUCT_TITLES:
                source = stored.record.source
                notes.append(f"The catalog's exposure, from the source {source}, is not used.")
            record, recorded = record.with_notes(notes), stored.recorded
    return FoundEvent(record, recorded, current.usgs, current.overlay, current.addresses)


def _possibly_outdated(stored: FoundEvent, cause: str) -> FoundEvent:
    record = stored.record
    if record.issued:
        age = f"They were issued {_in_words(_age(record.issued))} ago."
    else:
        age = f"They are undated, and up to {_in_words(_age(record.time))} old."
    warning = (
        f"These are the catalog's figures, which USGS may have revised since. {age} "
        f"ComCat gave no current ones: {cause}"
    )
    return stored._replace(record=record.with_warnings([warning]))


def _with_map(comcat: ComCat, stored: FoundEvent, reader: InputReader) -> FoundEvent:
    try:
        detail = _detail_of(comcat, stored.record)
    except _SERVICE_FAULTS as error:
        note = f"ComCat gave no ShakeMap: {first_cause(error)}"
        return stored._replace(record=stored.record.with_notes([note]))
    record = stored.record.with_warnings(detail.origin.warnings)
    mapped = comcat.with_map(Exposed(record=record), detail, reader)
    return stored._replace(record=mapped.record, overlay=mapped.overlay, addresses=mapped.addresses)


def _detail_of(comcat: ComCat, record: EventRecord) -> Detail:
    """A curator's name for an event may be unknown to ComCat, or be its id of another."""
    for id_ in (record.event_id, *record.other_ids):
        try:
            detail = comcat.detail(id_)
        except DeletedError:
            raise
        except NotFoundError:
            continue
        if record.time and abs(detail.summary.time - record.time) <= timedelta(days=1):
            return detail
    raise NotFoundError("it knows the event by none of its ids")


def _age(moment: datetime | None) -> timedelta:
    return datetime.now(UTC) - moment if moment else timedelta.max


def _in_words(age: timedelta) -> str:
    if age >= timedelta(days=2):
        return counted(age.days, "day")
    if age >= timedelta(hours=2):
        return counted(age // timedelta(hours=1), "hour")
    return counted(max(age // timedelta(minutes=1), 1), "minute")


def _in_catalog(database: Database, ids: list[str]) -> FoundEvent | None:
    with database.reading() as connection:
        stored = _stored(connection, ids)
        return _from_catalog(connection, stored) if stored else None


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
    whence = f"from the source {record.source}"
    if record.source in PRODUCT_TITLES and record.issued:
        whence = f"from {product_name(record)}; `sync` brings a later one, if there is any"
    notes = [f"The exposure is the catalog's, {whence}."]
    if not record.exposures:
        notes = ["The catalog has no exposure for the whole event, so its epicentre is used."]
    elif stored.unplaced is None:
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
