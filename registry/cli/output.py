"""Print a result as text, JSON or CSV."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from registry.formats.plain import plain
from registry.formats.plain import whole as whole

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_MOST_INDENTED = 500


def emit(
    format: str,
    result: object,
    text: Iterable[str],
    rows: Iterable[object] | None = None,
    row_type: type | Sequence[str] = (),
) -> None:
    """JSON is `result` whole, and CSV its `rows` or else itself. `row_type` heads an empty CSV."""
    from registry.formats.table.writing import to_csv

    if format == "json":
        _write(_json(plain(result)) + "\n")
    elif format == "csv":
        given = rows if rows is not None else result if isinstance(result, list) else [result]
        records = [flat(plain(row)) for row in given]
        header = list(dict.fromkeys(key for record in records for key in record))
        if not records:
            header = list(row_type.__annotations__ if isinstance(row_type, type) else row_type)
        _write(to_csv([header, *([record.get(key) for key in header] for record in records)]))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        click.echo("\n".join(text).encode(encoding, "replace").decode(encoding))


def _json(document: object) -> str:
    """A long list gets a line for each item, since indenting takes several times as long."""
    if isinstance(document, list) and len(document) > _MOST_INDENTED:
        encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
        return "[\n  " + ",\n  ".join(map(encode, document)) + "\n]"
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)


def _write(data: str) -> None:
    """Data is UTF-8 and goes out untouched, whatever the terminal."""
    click.echo(data.encode(errors="replace"), nl=False)


def flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by underscores, and lists by semicolons."""
    found: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            found |= flat(value, f"{prefix}{key}_")
        elif isinstance(value, list):
            parts = (" ".join(map(str, v.values())) if isinstance(v, dict) else v for v in value)
            found[prefix + key] = "; ".join(map(str, parts))
        else:
            found[prefix + key] = value
    return found


def printable(text: object) -> str:
    """Users' text cannot steer the terminal."""
    return _CONTROL.sub("\ufffd", str(text).replace("\t", " "))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A header that starts with `>` is of a column of numbers, which are set to the right."""
    from tabulate import tabulate

    cells = [["" if cell is None else printable(cell) for cell in row] for row in rows]
    aligned = ["right" if name.startswith(">") else "left" for name in header]
    names = [name.removeprefix(">") for name in header]
    text = tabulate(cells, names, disable_numparse=True, colalign=aligned if cells else None)
    return "\n".join(line.rstrip() for line in text.splitlines())
