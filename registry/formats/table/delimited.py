"""CSV and its kin: work out the delimiter, and split."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.table.encodings import decode
from registry.formats.table.sheets import Sheet

_DELIMITERS = "\t;,|"
_CONTROL_CHARACTERS = bytes({*range(32)} - {*b"\t\n\r\x0b\x0c"})


def read_delimited(file: InputFile, encoding: str | None, warnings: list[str]) -> Sheet:
    text = decode(file, encoding, warnings).lstrip("\ufeff").rstrip("\x1a")
    plain = text.encode(errors="replace")
    if len(plain.translate(None, _CONTROL_CHARACTERS)) != len(plain):
        raise file.error("this is not a text table, workbook, XML or JSON file, or it is damaged")
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text[:50_000], candidate))
    lines = max(text.count("\n"), text.count("\r"))
    limits.check_shape(file.name, lines, text.count(delimiter))
    rows: list[list[str]] = []
    try:
        rows.extend(_split(text, delimiter))
    except csv.Error as error:
        cause = f"a quotation mark is misplaced or never closed ({error})"
        raise file.error(cause, len(rows) + 1) from None
    return Sheet("", rows, delimited=True)


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _regularity(text: str, delimiter: str) -> int:
    """How many cells lie in rows of one same width: most for the true delimiter."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter), 60):
            widths[len(row)] += len(row) if len(row) > 1 else 0
    return max(widths.values(), default=0)
