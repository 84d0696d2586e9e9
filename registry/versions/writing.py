"""Store a new version. Call it while holding the model's turn."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from importlib.metadata import version as distribution_version
from typing import Any

from psycopg.types.json import Jsonb

from registry.db.bulk import copy_rows
from registry.db.connection import Connection, one
from registry.domain.curves import Curve
from registry.domain.kinds import Kind
from registry.domain.models import FittedEvent, Model, Version
from registry.versions.reading import BUILDING_ROWS, CURVE_FIELDS, find_version


def store(
    connection: Connection,
    model: Model,
    events: Iterable[FittedEvent],
    *,
    method: str,
    message: str,
    settings: Mapping[str, Any],
    parent: Version | None,
    shares_tables: bool = False,
    catalog_revision: int | None = None,
    priors: Iterable[Curve] = (),
) -> Version:
    """Curves that have no `fitted_in` are new, and are stored with this version."""
    kind = model.kind.name
    tables_from = (parent.tables_from or parent.version) if parent and shares_tables else None
    number = open_version(
        connection,
        model.kind,
        model.content_hash,
        method=method,
        message=message,
        settings=settings,
        parent=parent,
        catalog_revision=catalog_revision,
        tables_from=tables_from,
    )

    def copy(table: str, columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
        owned = ((kind, number, *row) for row in rows)
        copy_rows(connection, f"model.{table}", ["kind", "version", *columns], owned)

    new = [entry.curve for entry in model.own.values() if entry.fitted_in is None]
    copy("curve", CURVE_FIELDS, map(astuple, dict.fromkeys([*priors, *new])))
    copy(
        "country_curve",
        ("country", "fitted_in", "curve", "source", "region", "alpha"),
        (
            (
                code,
                entry.fitted_in or number,
                entry.curve.name,
                entry.source,
                entry.region,
                entry.alpha,
            )
            for code, entry in model.own.items()
        ),
    )
    copy("fitted_event", FittedEvent._fields, events)
    for name, row in BUILDING_ROWS.items():
        if tables_from is None and (rows := getattr(model.tables, name)):
            copy(name, row._fields, rows)
    return seal(connection, model.kind, number)


def open_version(
    connection: Connection,
    kind: Kind,
    content_hash: str,
    *,
    method: str,
    message: str,
    settings: Mapping[str, Any],
    parent: Version | None,
    catalog_revision: int | None,
    tables_from: int | None = None,
) -> int:
    """Take the kind's next number. Rows can be added to the version until it is sealed."""
    number: int = one(
        connection,
        "INSERT INTO model.version (kind, parent, method, catalog_revision, settings, tables_from, "
        "software, content_hash, message) VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s) "
        "RETURNING version",
        kind.name,
        parent and parent.version,
        method,
        catalog_revision,
        Jsonb(settings),
        tables_from,
        distribution_version("loss-registry"),
        content_hash,
        message,
    )
    return number


def seal(connection: Connection, kind: Kind, number: int) -> Version:
    """Seal it now rather than at commit, so that this transaction may go on to activate it."""
    connection.execute("SET CONSTRAINTS model.seal IMMEDIATE; SET CONSTRAINTS model.seal DEFERRED")
    return find_version(connection, f"{kind.name}:{number}")
