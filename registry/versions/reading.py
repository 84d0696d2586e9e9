"""Read versions. Everything comes through the `api` schema, so a reader's rights are enough."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

from psycopg import sql

from registry.db.bulk import column_list, fetch_rows
from registry.db.connection import Connection, one
from registry.domain import building_tables as building
from registry.domain.countries import stand_ins
from registry.domain.curves import Curve
from registry.domain.kinds import ANALYTICAL, OUTLOOK, kind_named
from registry.domain.models import CountryCurve, FittedEvent, Model, Version
from registry.errors import DatabaseError, InputError, NotFoundError

BUILDING_ROWS: dict[str, Any] = {
    "inventory": building.Inventory,
    "workforce": building.Workforce,
    "occupancy": building.Occupancy,
    "damage_rate": building.DamageRate,
    "casualty_rate": building.CasualtyRate,
    "building_type": building.BuildingType,
}
ADD_OUTLOOK = "`lossreg model activate outlook:1` adds the bundled one"
CURVE_FIELDS = [field.name for field in fields(Curve)]
_FORMS = {"lognormal", "exponential", "buildings"}
_VERSIONS = "SELECT kind || ':' || version, {} FROM api.versions".format(
    ", ".join(field.name for field in fields(Version)[1:])
)


def list_versions(connection: Connection, kind: str | None = None) -> list[Version]:
    query = f"{_VERSIONS} WHERE kind = coalesce(%s, kind) ORDER BY kind, version"
    return [Version(*row) for row in connection.execute(query, [kind and kind_named(kind).name])]


def active_number(connection: Connection, kind: str) -> int | None:
    query = "SELECT version FROM api.activations WHERE kind = %s ORDER BY id DESC LIMIT 1"
    number: int | None = one(connection, query, kind)
    return number


def find_version(connection: Connection, name: str) -> Version:
    """`fatality:3`, or `fatality` for the active one."""
    kind_name, colon, digits = str(name).partition(":")
    kind = kind_named(kind_name)
    if colon and not re.fullmatch(r"[0-9]{1,9}", digits):
        raise NotFoundError(f"{name!r} is not a version; write it as {kind.name}:1")
    number = int(digits) if colon else active_number(connection, kind.name)
    query = f"{_VERSIONS} WHERE kind = %s AND version = %s"
    if row := connection.execute(query, [kind.name, number]).fetchone():
        return Version(*row)
    latest = one(connection, "SELECT max(version) FROM api.versions WHERE kind = %s", kind.name)
    if latest is None and kind is OUTLOOK:
        raise NotFoundError(f"there is no outlook yet; {ADD_OUTLOOK}")
    if latest is None:
        example = ", or try `model import analytical-example`" if kind is ANALYTICAL else ""
        raise NotFoundError(f"there is no {kind.name} version yet; import one{example}")
    if number is None:
        raise NotFoundError(
            f"no {kind.name} version is active; name one, as in {kind.name}:{latest}"
        )
    raise NotFoundError(f"there is no {kind.name}:{number}; the latest is {kind.name}:{latest}")


def lineage(versions: Iterable[Version], name: str) -> list[Version]:
    """The named version and its ancestors, newest first."""
    by_name = {version.model: version for version in versions}
    found = [by_name[name]]
    while parent := found[-1].parent:
        found.append(by_name[f"{found[-1].kind}:{parent}"])
    return found


def read_model(
    connection: Connection, version: Version | str, only: Collection[str] | None = None
) -> Model:
    """The whole version, or for speed `only` some countries of it."""
    if isinstance(version, str):
        version = find_version(connection, version)
    kind = kind_named(version.kind)
    if kind is OUTLOOK:
        raise InputError(f"{version.model} has no curves, and a version with curves is needed here")
    columns = ["country", "source", "region", "alpha", "fitted_in", "curve", *CURVE_FIELDS[1:]]
    entries = {
        row[0]: CountryCurve(Curve(*row[5:]), *row[1:5])
        for row in _select(connection, "curves", columns, version, only)
    }
    if unknown := {entry.curve.form for entry in entries.values()} - _FORMS:
        raise DatabaseError(
            f"{version.model} has curves of the form {min(unknown)}, which this software does not "
            "know; install a newer loss-registry"
        )
    if only is not None:
        only = [*only, *(other for code, other in stand_ins().items() if code in only)]
    tables = {
        name: tuple(map(row._make, _select(connection, name, row._fields, version, only)))
        for name, row in BUILDING_ROWS.items()
        if not kind.empirical and (name == "building_type") == (kind is ANALYTICAL)
    }
    ordered = {name: tuple(sorted(rows)) for name, rows in tables.items()}
    return Model(version.model, kind, entries, building.BuildingTables(**ordered))


def _select(
    connection: Connection,
    view: str,
    columns: Collection[str],
    version: Version,
    only: Collection[str] | None,
) -> list[Any]:
    limited = " AND country = ANY (%(only)s)" if only is not None and "country" in columns else ""
    query = sql.SQL(
        f"SELECT {{}} FROM {{}} WHERE kind = %(kind)s AND version = %(version)s{limited}"
    )
    values = {"kind": version.kind, "version": version.version, "only": list(only or ())}
    return fetch_rows(
        connection, query.format(column_list(columns), sql.Identifier("api", view)), values
    )


def fitted_events(
    connection: Connection,
    model: Model,
    *,
    priors: bool = False,
    unstored: Iterable[FittedEvent] = (),
) -> dict[str, list[FittedEvent]]:
    """What each country's curve was fitted on; with `priors`, what it borrowed from instead."""
    by_curve = defaultdict[tuple[int | None, str], list[FittedEvent]](list)
    for event in unstored:
        by_curve[None, event.curve].append(event)
    rows = connection.execute(
        "SELECT version, curve, event_id, country, area, observed, estimated, influence, low, high "
        "FROM api.fitted_events WHERE kind = %s AND version = ANY (%s) ORDER BY 3, 4, 5",
        [model.kind.name, list({entry.fitted_in for entry in model.countries.values()})],
    )
    for version, *row in rows:
        by_curve[version, row[0]].append(FittedEvent(*row))
    return {
        code: by_curve[entry.fitted_in, (priors and entry.curve.prior) or entry.curve.name]
        for code, entry in model.countries.items()
    }
