"""A table read column by column. Faults are gathered, so that one message can list them all."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.display import counted
from registry.domain.countries import UNASSIGNED, find_country, unknown_country
from registry.errors import FileError, Problem
from registry.formats import limits
from registry.formats.options import DECIMAL_MARKS, ReadOptions
from registry.formats.table.dates import implied_order, in_utc, plain_times, written_time
from registry.formats.table.numbers import COULD_BE_THOUSANDS, has_suffix, readings
from registry.formats.table.sheets import Cell, cell_text
from registry.formats.table.writing import unescape

_NO_VALUE = {"", "-", "--", "–", "—", "..", "…", "?", "nan", "na", "n/a", "#n/a", "null", "unknown"}
_PLACEHOLDER = re.compile(r"[-–—.…?*: ]+|n[./]?[ad]\.?|#n/a|none|null|unknown|x")
_SKIPPED_CELLS_NAMED = 5
_SENTINELS = (-99, -999, -9999, -99999)
_PLAIN_COLUMN = re.compile(r"[-0-9.Na\n]*")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_NEVER_NUMBERS = ("event_id", "name", "area", "time", "date", "place", "source", "url")

PLACEHOLDER = "a placeholder in place of a figure"
IMPLAUSIBLE = "a figure that cannot be right"
CELL_REASONS = (PLACEHOLDER, IMPLAUSIBLE)
"""The reasons for which a cell is skipped. Any other counts rows."""


@dataclass
class Table:
    """Every reading method gives one value per row, and a column that is absent reads as empty."""

    name: str
    row_numbers: Sequence[int]
    options: ReadOptions
    warnings: list[str]
    sheet: str = ""
    delimited: bool = False
    cells: dict[str, Sequence[Cell]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    header_row: int | None = None
    unknown: dict[str, Sequence[Cell]] = field(default_factory=dict)
    """The cells of the columns that the format does not know, by header."""
    problems: list[Problem] = field(default_factory=list)
    above_header: Sequence[Sequence[Cell]] = ()
    published: bool = False
    """Its user cannot mend it, so its placeholders are skipped and counted, not refused."""
    skipped: Counter[str] = field(default_factory=Counter)
    _marks_in_small_numbers: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def column(self, column: str) -> Sequence[Cell]:
        return self.cells[column] if column in self else ("",) * len(self)

    @property
    def file(self) -> str:
        """The name without the sheet, for a fault that all sheets share."""
        return self.name.removesuffix(f", sheet {self.sheet}")

    def skip_rows(self, reasons: Sequence[str | None]) -> list[int]:
        """Leave out and count the rows that have a reason. Gives the positions of the others."""
        self.skipped.update(filter(None, reasons))
        kept = [row for row, reason in enumerate(reasons) if not reason]
        self.row_numbers = [self.row_numbers[row] for row in kept]
        self.cells = {name: [cells[row] for row in kept] for name, cells in self.cells.items()}
        self.unknown = {name: [cells[row] for row in kept] for name, cells in self.unknown.items()}
        return kept

    def rename(self, theirs: str, ours: str) -> None:
        """Messages keep the file's own header."""
        self.cells[ours], self.headers[ours] = self.cells.pop(theirs), self.headers[theirs]

    def report(self, row: int, column: str | None, cause: str) -> None:
        header = self.headers.get(column, column) if column else None
        self.problems.append(Problem(self.name, cause, self.row_numbers[row], header))

    def report_header(self, column: str | None, cause: str) -> None:
        header = self.headers.get(column, column) if column else None
        self.problems.append(Problem(self.name, cause, self.header_row, header))

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def check(self) -> None:
        """Raise all faults found so far, the first of each cell, in the file's order."""
        if not (len(self) or self.problems or self.skipped):
            raise FileError(Problem(self.name, "the table has a header but no rows"))
        if self.problems:
            first: dict[tuple[int | None, str | None], Problem] = {}
            for problem in self.problems:
                first.setdefault((problem.row, problem.column), problem)
            raise FileError(sorted(first.values(), key=lambda problem: problem.row or 0))

    def texts(
        self, column: str, *, required: bool = False, longest: int = limits.MOST_TEXT_CHARACTERS
    ) -> list[str]:
        texts = list(map(cell_text, self.column(column)))
        if self.delimited:
            texts = list(map(unescape, texts))
        for row, text in enumerate(texts):
            if len(text) > longest or "\0" in text or "\x1b" in text:
                self.report(row, column, f"this is no text of at most {longest:,} characters")
            elif required and not text:
                self.report(row, column, "a value is needed")
        return texts

    def labels(
        self, column: str, *, required: bool = False, longest: int = limits.MOST_TEXT_CHARACTERS
    ) -> list[str]:
        """Texts that identify something, so that two that look the same are the same."""
        labels = self.texts(column, required=required, longest=longest)
        for row, text in enumerate(labels):
            if not text.isascii():
                text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
                labels[row] = text.replace("\u00a0", " ").strip()
                if required and not labels[row]:
                    self.report(row, column, "a value is needed")
        return labels

    def choices(
        self, column: str, allowed: Collection[str], default: str | None = None
    ) -> list[str]:
        values = [text.lower() or default or "" for text in self.texts(column)]
        for row, value in enumerate(values):
            if value not in allowed:
                self.report(row, column, f"{value!r} is not one of {', '.join(allowed)}")
        return values

    def countries(
        self, column: str, *, required: bool = True, unassigned: Collection[str] = (UNASSIGNED,)
    ) -> list[str | None]:
        """Alpha-2 codes; None for the spellings that mean 'in no country'."""
        texts = self.texts(column, required=required)
        none = {"", *unassigned}
        codes = {text: None if text.upper() in none else find_country(text) for text in set(texts)}
        unknown = {
            t: unknown_country(t) for t, c in codes.items() if not c and t.upper() not in none
        }
        if unknown:
            for row, text in enumerate(texts):
                if text in unknown:
                    self.report(row, column, unknown[text])
        return [codes[text] for text in texts]

    def country_codes(self) -> list[str]:
        """For tables in which every row is of a country; empty in a faulty cell."""
        return [code or "" for code in self.countries("country", unassigned=())]

    def times(self, column: str) -> list[datetime | None]:
        """Moments in UTC. Every row needs one."""
        for row, cell in enumerate(self.column(column)):
            if not cell_text(cell):
                self.report(row, column, "a value is needed")
        return [in_utc(moment) if moment else None for moment in self.written_times(column)]

    def written_times(self, column: str) -> list[datetime | None]:
        """Moments in the zone that their cells give, or in none. An empty cell gives None."""
        cells, times = self.column(column), list[datetime | None]()
        if self.delimited and (plain := plain_times(cells)):
            return [*plain]
        order = self.options.date_order
        if order is None:
            orders = set(map(implied_order, cells)) - {None}
            order = orders.pop() if len(orders) == 1 else None
        for row, cell in enumerate(cells):
            try:
                times.append(written_time(cell, order) if cell_text(cell) else None)
            except ValueError as error:
                self.report(row, column, str(error))
                times.append(None)
        return times

    def numbers(
        self,
        column: str,
        low: float,
        high: float,
        *,
        required: bool = False,
        whole: bool = False,
        count: bool = False,
        percent: bool = False,
        skip_implausible: bool = False,
    ) -> Floats:
        """Numbers from `low` to `high`, NaN where empty. A `count` is seldom a fraction.

        5% is 0.05, except in a column whose unit is the `percent`.
        Read columns that stay below 1,000 first: their 46.387 settles the others' 1,200.
        """
        if column not in self and not required:
            return np.full(len(self), np.nan)
        cells, small = self.column(column), high < 1000
        values = self._plain_numbers(cells, small)
        if values is None:
            values = np.full(len(cells), np.nan)
            for row, cell in enumerate(cells):
                if percent and isinstance(cell, str):
                    cell = cell.rstrip("% ")
                try:
                    values[row] = self._number(cell, column, small=small, count=count or whole)
                except ValueError as error:
                    self.report(row, column, str(error))
        if self.published and (sentinels := np.isin(values, _SENTINELS) & (values < low)).any():
            self.skipped[PLACEHOLDER] += int(sentinels.sum())
            values[sentinels] = np.nan
        faults = [
            (values < low, "is negative" if low == 0 else f"is below {low:g}"),
            (values > high, f"is above {high:,.0f}" if high >= 1 else f"is above {high:g}"),
            (whole & (np.floor(values) < values), "is not a whole number"),
        ]
        for faulty, cause in faults:
            for row in np.flatnonzero(faulty).tolist():
                fault = self._skip_cell if skip_implausible else self.report
                fault(row, column, f"{cell_text(cells[row])} {cause}")
                values[row] = np.nan
        if required:
            for row in np.flatnonzero(np.isnan(values)).tolist():
                self.report(row, column, "a number is needed")
        return values + 0.0

    def distinct(self, keys: Iterable[Hashable], values: Sequence[Any], what: str) -> list[int]:
        """The rows to keep: repeats of a key are merged when equal, and otherwise reported."""
        first: dict[Hashable, int] = {}
        merged = 0
        # Two unknown countries are no repeat of one another.
        country = self.headers.get("country", "")
        unplaced = {problem.row for problem in self.problems if problem.column == country}
        for row, key in enumerate(keys):
            earlier = first.setdefault(key, row)
            if earlier != row and values[earlier] == values[row]:
                merged += 1
            elif earlier != row and self.row_numbers[row] not in unplaced:
                cause = f"repeats the {what} of row {self.row_numbers[earlier]} with other figures"
                self.report(row, None, cause)
        if merged:
            self.warn(f"merged {counted(merged, 'row')} that repeated an earlier one exactly")
        return list(first.values())

    def _skip_cell(self, row: int, column: str, cause: str) -> None:
        self.skipped[IMPLAUSIBLE] += 1
        if self.skipped[IMPLAUSIBLE] <= _SKIPPED_CELLS_NAMED:
            where = Problem(self.name, cause, self.row_numbers[row], self.headers[column])
            self.warnings.append(f"{where}; skipped")

    def _plain_numbers(self, cells: Any, small: bool) -> Floats | None:
        """The whole column at once, where no cell can be read in two ways."""
        if isinstance(cells, np.ndarray):
            return cells.astype(float) if cells.dtype.kind in "iuf" else None
        try:
            if self.delimited:
                text = "\n".join(cells)
                if not _PLAIN_COLUMN.fullmatch(text):
                    return None
                if "." in text and self.options.decimal == "comma":
                    return None
                if "." in text and COULD_BE_THOUSANDS.search(text):
                    if not small:
                        return None
                    self._marks_in_small_numbers.add(".")
            elif not all(type(cell) in (float, int) or cell == "" for cell in cells):
                return None
            filled = [np.nan if cell == "" else cell for cell in cells] if "" in cells else cells
            return np.fromiter(map(float, filled), float, len(cells))
        except (ValueError, OverflowError):
            return None

    def _number(self, cell: Cell, column: str, *, small: bool, count: bool) -> float:
        if type(cell) is float:
            return cell
        text = cell_text(cell)
        if self.published and _PLACEHOLDER.fullmatch(text.lower()):
            self.skipped[PLACEHOLDER] += 1
            return math.nan
        if text.lower().rstrip("*") in _NO_VALUE:
            return math.nan
        meanings = readings(text)
        if not meanings or (has_suffix(text) and text.endswith("%") != small):
            raise ValueError(f"{text[:40]!r} is not a number")
        if given := self.options.decimal:
            if DECIMAL_MARKS[given] not in meanings:
                raise ValueError(f"{text!r} is not a number with a decimal {given}")
            return meanings[DECIMAL_MARKS[given]]
        if len(set(meanings.values())) == 1:
            return next(iter(meanings.values()))
        if small:
            self._marks_in_small_numbers.add("," if "," in text else ".")
            return min(meanings.values(), key=abs)
        marks = self._marks_in_plain_sight | self._marks_in_small_numbers
        if not marks and "," in text and text.lower().rstrip("*").endswith("k"):
            marks = {"."}  # as PAGER prints its tables: 2,842k
        if len(marks) == 1:
            (mark,) = marks
            # 1.200 people beside a latitude of 46.4 is more likely a mixed file than a fraction.
            if not count or mark not in text or self._counts_have_decimals(column):
                return meanings[mark]
        raise ValueError(
            f"{text!r} is ambiguous: {meanings['.']:.15g} with --decimal point, "
            f"{meanings[',']:.15g} with --decimal comma"
        )

    def _texts_with_marks(self, columns: Iterable[str]) -> set[str]:
        cells = {cell for name in columns for cell in self.cells[name] if isinstance(cell, str)}
        return {cell.strip() for cell in cells if "." in cell or "," in cell}

    @cached_property
    def _marks_in_plain_sight(self) -> set[str]:
        """The decimal marks of all cells that can be read in only one way."""
        texts = self._texts_with_marks(name for name in self.cells if name not in _NEVER_NUMBERS)
        return {next(iter(meanings)) for meanings in map(readings, texts) if len(meanings) == 1}

    def _counts_have_decimals(self, column: str) -> bool:
        """Whether this column, or one of people by intensity, plainly writes decimals."""
        return any(name == column or "mmi_" in name for name in self._columns_with_decimals)

    @cached_property
    def _columns_with_decimals(self) -> set[str]:
        return {
            name
            for name in self.cells
            for text in self._texts_with_marks([name])
            if len(meanings := readings(text)) == 1 and next(iter(meanings)) in text
        }


def optional(values: Floats) -> list[float | None]:
    """A column of numbers with None where it is empty."""
    return [None if math.isnan(value) else value for value in values.tolist()]
