"""Rows as named tuples, written with COPY and read in binary."""

import struct
from collections.abc import Iterable, Sequence
from typing import Any

from psycopg import Column, postgres, pq, sql
from psycopg.adapt import Dumper

from registry.db.connection import Connection

_FLOAT = postgres.types["float8"]


class _FloatArrayDumper(Dumper):
    """One dimension and no nulls, in one step. The general dumper is several times slower."""

    format = pq.Format.BINARY
    oid = _FLOAT.array_oid

    def dump(self, obj: Sequence[float]) -> bytes:
        # Dimensions, flags, type, length and first index; then each value after its size.
        cells: list[float] = [8] * (2 * len(obj))
        cells[1::2] = obj
        return struct.pack("!5i" + "id" * len(obj), 1, 0, _FLOAT.oid, len(obj), 1, *cells)


def copy_rows(
    connection: Connection, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Append rows to a table named as `schema.table`. Tuples are written as arrays."""
    target, names = sql.Identifier(*table.split(".")), column_list(columns)
    cursor = connection.cursor()
    cursor.adapters.register_dumper(None, _FloatArrayDumper)
    cursor.execute(sql.SQL("SELECT {} FROM {} LIMIT 0").format(names, target))
    described = cursor.description or []
    arrays = _array_positions(described)
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(target, names)
    with cursor.copy(statement) as copy:
        copy.set_types([column.type_code for column in described])
        for row in rows:
            copy.write_row(_converted(row, arrays, list) if arrays else row)


def fetch_rows(
    connection: Connection, query: sql.Composed, parameters: Any = None
) -> list[Sequence[Any]]:
    """A query's rows, with arrays as tuples so that rows can be compared and hashed."""
    cursor = connection.execute(query, parameters, binary=True)
    arrays = _array_positions(cursor.description or [])
    return [_converted(row, arrays, tuple) if arrays else row for row in cursor.fetchall()]


def column_list(columns: Iterable[str]) -> sql.Composed:
    return sql.SQL(", ").join(map(sql.Identifier, columns))


def _array_positions(columns: Sequence[Column]) -> list[int]:
    return [at for at, column in enumerate(columns) if column.type_display.endswith("[]")]


def _converted(row: Sequence[Any], positions: Sequence[int], to: type) -> list[Any]:
    cells = list(row)
    for at in positions:
        if cells[at] is not None:
            cells[at] = to(cells[at])
    return cells
