"""Write CSV or xlsx, so that text stays text in a spreadsheet and reads back unchanged."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from registry.formats.table.numbers import COULD_BE_THOUSANDS
from registry.formats.table.sheets import Cell, Sheet

_NEEDS_GUARD = ("=", "+", "-", "@", "\t", "\r", "'")


def unescape(text: str) -> str:
    """Drop the apostrophe that `to_csv` puts before text that looks like a formula."""
    return text[1:] if text[:1] == "'" and text.startswith(_NEEDS_GUARD, 1) else text


def to_csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook = Workbook(write_only=True)
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name)
        for row in sheet.rows:
            cells = []
            for value in row:
                if isinstance(value, datetime):
                    value = iso_time(value)
                # openpyxl would round a float to 16 digits, and take '=...' for a formula.
                is_number = type(value) in (int, float)
                text = ILLEGAL_CHARACTERS_RE.sub(" ", "" if value is None else str(value))
                cell = WriteOnlyCell(page, text)
                cell.data_type = "n" if is_number else "s"
                cells.append(cell if text else None)
            page.append(cells)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def iso_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")


def _csv_cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_NEEDS_GUARD) else value
    if isinstance(value, datetime):
        return iso_time(value)
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return f"{text}0" if COULD_BE_THOUSANDS.fullmatch(text) else text
    return value
