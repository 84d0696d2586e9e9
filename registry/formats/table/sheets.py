"""A file as grids of cells, before anything is known of what they mean."""

from collections.abc import Sequence
from dataclasses import dataclass

Cell = object
"""Text, a number, a date or a time. An empty cell is empty text."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Sequence[Sequence[Cell]]
    delimited: bool = False
    """From CSV or the like, where rows can be ragged and all cells are text."""


def cell_text(cell: Cell) -> str:
    """A cell as text; a spreadsheet's 12.0 was typed as 12."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def records_sheet(name: str, records: Sequence[dict[str, Cell]]) -> Sheet:
    """JSON objects or XML attributes as a sheet, so that one reader serves them too."""
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [["" if r.get(key) is None else r[key] for key in header] for r in records]
    return Sheet(name, [header, *rows])
