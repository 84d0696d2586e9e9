"""Find the table in a file: which row is the header, and which format's columns it names."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from registry.display import listed
from registry.errors import FileError, Problem
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.formats.table.columns import Table
from registry.formats.table.delimited import read_delimited
from registry.formats.table.sheets import Cell, Sheet, cell_text
from registry.formats.table.workbooks import is_workbook, read_workbook

COUNTRY_SPELLINGS = ("country code", "country name", "iso", "iso2", "iso3", "ccode")
_ROWS_SEARCHED = 50
_SHEETS_NAMED = 3


@lru_cache(maxsize=10_000)
def header_key(header: str) -> str:
    """A header without case, spacing and punctuation, but for a decimal point.

    >>> header_key("Event ID"), header_key("MMI_6,5")
    ('eventid', 'mmi6.5')
    """
    text = unicodedata.normalize("NFKC", header).casefold()
    parts = re.split(r"(?<=\d)[.,_](?=\d)", text)
    return ".".join("".join(filter(str.isalnum, part)) for part in parts)


@dataclass(frozen=True, eq=False)
class Layout:
    """A tabular format's columns."""

    format: str
    required: Sequence[str]
    optional: Sequence[str] = ()
    spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Other headers that mean a column."""
    pattern: Callable[[str], str | None] = lambda key: None
    """The column that a header's key means, for families such as years or intensities."""
    published: bool = False
    """Somebody else's file, taken as it comes: its other columns and sheets need no warning."""
    notes: tuple[str, ...] = ()
    """How the lines start that its publisher writes under the table."""
    one_of: Sequence[str] = ()
    """Columns of which at least one is required too."""
    refusal: str | None = None
    """For a look-alike of a table that is read: what it is, and what to use instead."""

    def missing(self, header: Sequence[Cell]) -> list[str]:
        """The columns that this row lacks to be the format's header."""
        names = set(map(self.column, header))
        lacking = [name for name in self.required if name not in names]
        return lacking if names & set(self.one_of) else [*lacking, *self.one_of[:1]]

    def column(self, header: Cell) -> str | None:
        key = header_key(cell_text(header))
        return self._names.get(key) or self.pattern(key)

    @cached_property
    def _names(self) -> dict[str, str]:
        return {
            header_key(spelling): name
            for name in (*self.required, *self.optional)
            for spelling in (name, *self.spellings.get(name, ()))
        }


def read_sheets(file: InputFile, options: ReadOptions, warnings: list[str]) -> list[Sheet]:
    if not file.data.strip():
        raise file.error("the file is empty")
    if is_workbook(file):
        return read_workbook(file)
    return [read_delimited(file, options.encoding, warnings)]


def find_tables(
    name: str,
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    options: ReadOptions,
    warnings: list[str],
) -> list[tuple[Layout, Table]]:
    """Each sheet that is in one of the layouts. A file with no such sheet is an error."""
    found, passed_over = [], []
    for sheet in sheets:
        where = name if len(sheets) == 1 else f"{name}, sheet {sheet.name}"
        header = find_header(sheet, layouts)
        if header and header[0].refusal:
            passed_over.append(Problem(where, header[0].refusal))
        elif header:
            layout, at = header
            found.append((layout, _cut_table(where, sheet, at, layout, options, warnings)))
        elif any(map(_has_content, sheet.rows)):
            passed_over.append(_why_not(where, sheet, [x for x in layouts if not x.refusal]))
    if not found:
        raise FileError(passed_over[:_SHEETS_NAMED] or Problem(name, "the file is empty"))
    if not any(layout.published for layout, _ in found):
        warnings += [f"{problem}; the sheet was passed over" for problem in passed_over]
    return found


def find_header(sheet: Sheet, layouts: Iterable[Layout]) -> tuple[Layout, int] | None:
    for at, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        for layout in layouts:
            if not layout.missing(row):
                return layout, at
    return None


def _why_not(where: str, sheet: Sheet, layouts: Sequence[Layout]) -> Problem:
    def likeness(candidate: tuple[Layout, int]) -> tuple[float, int]:
        layout, row = candidate[0], sheet.rows[candidate[1]]
        known = len(set(map(layout.column, row)) - {None})
        needed = len(layout.required) + bool(layout.one_of)
        return 1 - len(layout.missing(row)) / needed if known > 1 else 0, known

    rows = range(min(len(sheet.rows), _ROWS_SEARCHED))
    layout, at = best = max(((layout, at) for layout in layouts for at in rows), key=likeness)
    if not likeness(best)[0]:
        formats = listed(dict.fromkeys(layout.format for layout in layouts), most=20)
        return Problem(where, f"no header of a known table was found (known: {formats})")
    cause = f"the table is most like the format {layout.format!r}, which needs this column"
    return Problem(where, cause, at + 1, ", ".join(layout.missing(sheet.rows[at])))


def _has_content(row: Sequence[Cell]) -> bool:
    return any(map(cell_text, row))


def _cut_table(
    where: str, sheet: Sheet, at: int, layout: Layout, options: ReadOptions, warnings: list[str]
) -> Table:
    headers = [cell_text(cell) for cell in sheet.rows[at]]
    while not headers[-1]:
        headers.pop()
    width, problems = len(headers), []
    numbers, rows = [], []
    body = [
        (number, row)
        for number, row in enumerate(sheet.rows[at + 1 :], start=at + 2)
        if _has_content(row) and row != sheet.rows[at] and not str(row[0]).startswith(layout.notes)
    ]
    # An unquoted 1,200 shifts its row, even if all it pushes out is an empty cell.
    usual = min(len(row) for _, row in body) if len(body) > 1 else 0
    widest = max(len(sheet.rows[at]), usual)
    for number, row in body:
        if not width <= len(row) <= widest or (len(row) > width and _has_content(row[width:])):
            cause = f"the header has {width} columns but this row has {len(row)}"
            problems.append(Problem(where, cause, number))
        else:
            numbers.append(number)
            rows.append(row)
    cells = list(zip(*rows, strict=False)) or [()] * width
    table = Table(where, numbers, options, warnings, sheet.name, delimited=sheet.delimited)
    table.problems += problems
    table.above_header, table.published = sheet.rows[:at], layout.published
    name_columns(table, layout, headers, cells, at + 1)
    return table


def name_columns(
    table: Table,
    layout: Layout,
    headers: Sequence[str],
    cells: Sequence[Sequence[Cell]],
    header_row: int | None = None,
) -> None:
    """Give the table the columns that the layout knows, and say which it does not."""
    table.header_row = header_row
    for position, (header, column) in enumerate(zip(headers, cells, strict=False), start=1):
        name = layout.column(header)
        if name is None:
            if header or _has_content(column):
                is_new = header and header not in table.unknown
                table.unknown[header if is_new else f"number {position}"] = column
        elif name in table:
            cause = f"it means the same as column {table.headers[name]}"
            table.problems.append(Problem(table.name, cause, header_row, header))
        else:
            table.cells[name], table.headers[name] = column, header
    if table.unknown and not layout.published:
        table.warn(f"unknown columns were ignored: {listed(table.unknown)}")
