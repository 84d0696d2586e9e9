"""Read and store outlook versions. Reading needs only the schema `api`."""

from collections.abc import Mapping, Sequence
from typing import Any

from psycopg.types.json import Jsonb

from registry.db.bulk import copy_rows
from registry.db.connection import Connection
from registry.domain.kinds import OUTLOOK
from registry.domain.models import Version
from registry.domain.outlook import Basis, Case, Line, Lines, Outlook, Regression
from registry.domain.records import Exposure
from registry.versions.reading import active_number, find_version
from registry.versions.writing import open_version, seal

_BASIS = ("threshold", "fatality_version", "earthquakes", "first_day", "last_day", "fitted_in")


def active_outlook(connection: Connection) -> Outlook | None:
    if active_number(connection, OUTLOOK.name) is None:
        return None
    return read_outlook(connection, find_version(connection, OUTLOOK.name))


def read_outlook(connection: Connection, version: Version) -> Outlook:
    columns = ", ".join((*_BASIS, *Regression._fields))
    query = f"SELECT basis, {columns} FROM api.outlook_bases WHERE version = %s ORDER BY basis"
    bases = {}
    for name, *values in connection.execute(query, [version.version]):
        described = dict(zip(_BASIS, values, strict=False))
        bases[name] = Basis(regression=Regression(*values[len(_BASIS) :]), **described)
    query = "SELECT name, intercept, slope, sigma FROM api.outlook_lines WHERE version = %s"
    lines = {name: Line(*values) for name, *values in connection.execute(query, [version.version])}
    return Outlook(name=version.model, bases=bases, lines=Lines(**lines))


def read_cases(connection: Connection, outlook: Outlook, basis: str) -> list[Case]:
    """The earthquakes that a basis was fitted on. A bundled or imported one has none."""
    rows = connection.execute(
        f"SELECT {', '.join(Case._fields)} FROM api.outlook_cases "
        "WHERE version = %s AND basis = %s ORDER BY number",
        [outlook.bases[basis].fitted_in, basis],
    )
    cases = []
    for row in rows:
        fields = dict(zip(Case._fields, row, strict=True))
        fields["exposures"] = tuple(
            Exposure(part["country"], tuple(part["mmi"]), tuple(part["people"]))
            for part in fields["exposures"]
        )
        cases.append(Case(**fields))
    return cases


def store_outlook(
    connection: Connection,
    outlook: Outlook,
    cases: Mapping[str, Sequence[Case]],
    *,
    method: str,
    message: str,
    settings: Mapping[str, Any],
    parent: Version | None,
    catalog_revision: int | None = None,
) -> Version:
    """Call it while holding the model's turn. `cases` are those of each newly fitted basis."""
    number = open_version(
        connection,
        OUTLOOK,
        outlook.content_hash,
        method=method,
        message=message,
        settings=settings,
        parent=parent,
        catalog_revision=catalog_revision,
    )

    def copy(table: str, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            owned = [(OUTLOOK.name, number, *row.values()) for row in rows]
            copy_rows(connection, f"model.{table}", ["kind", "version", *rows[0]], owned)

    bases = [
        {field: getattr(basis, field) for field in _BASIS}
        | {"basis": name, "fitted_in": basis.fitted_in or number, **basis.regression._asdict()}
        for name, basis in outlook.bases.items()
    ]
    copy("outlook_basis", bases)
    lines = outlook.lines._asdict()
    copy("outlook_line", [{"name": name, **line._asdict()} for name, line in lines.items()])
    for name, of_basis in cases.items():
        copy("outlook_case", [_case_row(name, at, case) for at, case in enumerate(of_basis)])
    return seal(connection, OUTLOOK, number)


def _case_row(basis: str, number: int, case: Case) -> dict[str, Any]:
    parts = [{"country": p.country, "mmi": p.mmi, "people": p.people} for p in case.exposures]
    return case._asdict() | {"basis": basis, "number": number, "exposures": Jsonb(parts)}
