"""Losses that a curator knows only as a range: 200-500, 200 to 500, >1000, 1000+, <10."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from registry.domain.records import MOST_DOLLARS, MOST_PEOPLE
from registry.formats.table.columns import Table
from registry.formats.table.numbers import has_suffix, readings
from registry.formats.table.sheets import cell_text

_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<low>.*\d.*?)(?:[-–—−]| to |\.\.)(?P<high>.*\d.*)",
        r"(?:>=|≥|at least )(?P<low>.*\d.*)",
        r"(?P<low>.*\d.*?)(?:\+| or more)",
        r"(?:<=|≤|at most |up to )(?P<high>.*\d.*)",
        r"(?P<strict>>|over |more than )(?P<low>.*\d.*)",
        r"(?P<strict><|under |fewer than |less than )(?P<high>.*\d.*)",
    )
]
_LONGEST = 60
_SUFFIX = re.compile(r"[a-z ]+\*?$", re.IGNORECASE)


class _Written(NamedTuple):
    low: str
    high: str
    strict: bool


def take_ranges(
    table: Table, column: str, *, dollars: bool
) -> dict[int, tuple[float, float | None]]:
    """The ends of each range, by row. Its cell is emptied, so that the rest read as numbers."""
    cells = list(table.cells.get(column, ()))
    written = {
        row: found
        for row, cell in enumerate(cells)
        if isinstance(cell, str) and (found := _split(cell_text(cell).removeprefix("'")))
    }
    if not written:
        return {}
    lows, highs = (_ends(table, column, written, side, dollars) for side in ("low", "high"))
    ranges = {}
    for row, (low_text, high_text, strict) in written.items():
        step = 1 if strict and not dollars else 0
        low = lows[row] + step if low_text else 0.0
        high = highs[row] - step if high_text else None
        if math.isnan(low + (high or 0)):
            table.report(row, column, f"{cell_text(cells[row])!r} is not a number or a range")
        elif high is not None and high < low:
            table.report(row, column, f"the range {cell_text(cells[row])} ends below its start")
        elif high is None and not low:
            table.report(row, column, "this range holds every loss; leave the cell empty")
        else:
            ranges[row] = low, high
        cells[row] = ""
    table.cells[column] = cells
    return ranges


def _split(text: str) -> _Written | None:
    if len(text) > _LONGEST or text.isdigit() or readings(text):
        return None
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return None
    low, high = (match.groupdict().get(side, "").strip() for side in ("low", "high"))
    if low and not has_suffix(low) and (suffix := _SUFFIX.search(high)):
        # 5-25 million starts at 5 million, but 500-2k at 500.
        starts, ends = readings(low + suffix[0]).values(), readings(high).values()
        if starts and ends and min(starts) <= min(ends):
            low += suffix[0]
    return _Written(low, high, "strict" in match.groupdict())


def _ends(
    table: Table, column: str, written: dict[int, _Written], side: str, dollars: bool
) -> list[float]:
    """One end of each range, read as if it stood alone in its cell."""
    cells = [getattr(written[row], side) if row in written else "" for row in range(len(table))]
    ends = replace(table, cells=table.cells | {column: cells})
    most = MOST_DOLLARS if dollars else MOST_PEOPLE
    values: list[float] = ends.numbers(column, 0, most, whole=not dollars, count=True).tolist()
    return values
