"""DataFrames in and out."""

from collections import UserString
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from registry.formats.files import InputFile
from registry.formats.table.numbers import readings
from registry.formats.table.sheets import Cell, Sheet
from registry.formats.table.writing import to_csv


def as_file(frame: Any) -> InputFile:
    """As CSV, so that a DataFrame is read, checked and hashed as a file is."""
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    rows = [list(map(_cell, row)) for row in frame.astype(object).itertuples(index=False)]
    return InputFile("DataFrame", to_csv([list(map(str, frame.columns)), *rows]).encode())


def _cell(value: Any) -> Cell:
    if pd.isna(value):
        return ""
    if isinstance(value, str) and readings(value):
        return UserString(value)  # or "-14.6" would be guarded like a formula
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) and not value.tzinfo else value


def from_sheet(sheet: Sheet) -> pd.DataFrame:
    return pd.DataFrame(list(sheet.rows[1:]), columns=list(map(str, sheet.rows[0])))


def from_rows(rows: Sequence[dict[str, Any]], index: str) -> pd.DataFrame:
    return pd.DataFrame(rows).set_index(index)
