"""Rows of the schema `api` that no command prints as they are."""

from datetime import datetime
from typing import NamedTuple

from registry.db.connection import Connection, Database
from registry.web.queries import EventSearch


class Parameters(NamedTuple):
    kind: str
    version: int
    country: str
    country_name: str
    form: str
    theta: float | None
    beta: float | None
    a: float | None
    b: float | None
    zeta: float | None
    zeta_regression: float | None
    alpha: float | None
    theta_se: float | None
    beta_se: float | None
    n_events: int | None
    objective: float | None
    source: str
    region: str | None
    smallest_median: float | None
    bias: float | None


class Event(NamedTuple):
    event_id: str
    time: datetime | None
    country: str | None
    magnitude: float | None
    deaths: float | None
    loss_usd: float | None
    name: str | None
    latitude: float | None
    longitude: float | None
    excluded: bool


_PARAMETERS = f"SELECT {', '.join(Parameters._fields)} FROM {{}} WHERE kind = %s AND country = %s"
ACTIVE_PARAMETERS = _PARAMETERS.format("api.active_parameters")
_PARAMETERS_AT = _PARAMETERS.format("api.parameters_at(%s)")


def parameters(
    database: Database, kind: str, country: str, at: datetime | None
) -> Parameters | None:
    if at is None:
        row = database.look_up(ACTIVE_PARAMETERS, kind, country)
    else:
        row = database.look_up(_PARAMETERS_AT, at, kind, country)
    return None if row is None else Parameters._make(row)


def events(database: Database, search: EventSearch) -> list[Event]:
    """Newest first, with one row beyond the limit if there is one."""
    query = f"""
        SELECT {", ".join(Event._fields)} FROM api.events
        WHERE event_id = ANY (ARRAY(
            SELECT event_id FROM api.find_events(
                %(country)s, %(since)s, %(until)s, %(min_deaths)s::float8, %(name)s
            )
            LIMIT %(offset)s::integer + %(limit)s::integer
        ))
        ORDER BY time DESC, event_id, country OFFSET %(offset)s LIMIT %(limit)s
    """
    with database.reading() as connection:
        return list(map(Event._make, connection.execute(query, search.and_one_more())))


def event_names(connection: Connection, events: list[str]) -> dict[str, str]:
    query = "SELECT event_id, name FROM api.origins WHERE event_id = ANY (%s) AND name IS NOT NULL"
    return dict(connection.execute(query, [events]).fetchall())
