"""NOAA NCEI's service, whose items are the rows of its exports with an id each."""

from dataclasses import replace
from typing import Any, NamedTuple

from registry.domain.facts import Report
from registry.domain.services import Address
from registry.errors import FileError, ServiceError
from registry.formats import noaa
from registry.formats.contents import Contents
from registry.formats.markup import Fields
from registry.formats.options import ReadOptions
from registry.formats.table.columns import Table
from registry.formats.table.layouts import name_columns
from registry.inputs.services.http import Client
from registry.inputs.services.pages import Page, read_pages
from registry.inputs.services.replies import DAMAGED, Reply
from registry.progress import Progress

_PATH = "/hazel/hazard-service/api/v1/earthquakes"
_ITEMS_PER_PAGE = 200
_KEYS = ("year", "month", "day", "hour", "minute", "second", "latitude", "longitude")

Item = dict[str, Any]


class NoaaRows(NamedTuple):
    years: range
    contents: Contents
    reports: dict[str, Report]
    """By NOAA's id, for the items that have a full time and a position."""
    ids: frozenset[str]
    addresses: list[Address]


def read_rows(
    client: Client, years: range, warnings: list[str], progress: Progress | None
) -> NoaaRows:
    """Every item of those years, or an error: what is not listed passes for harmless."""

    def page(number: int) -> Page:
        asked = {"minYear": years[0], "maxYear": years[-1], "page": number}
        return _page(client.get(_PATH, asked | {"itemsPerPage": _ITEMS_PER_PAGE}, check=_page))

    listed, addresses = read_pages(page, "Reading NOAA's pages", progress)
    items = {item.required_text("id"): dict(item.values) for item in listed}
    if len(items) < len(listed):
        raise ServiceError(f"{addresses[0].url}: the list changed between two pages")
    warnings += [
        f"NOAA's item {id_}: its name has a damaged character, which is stored as {DAMAGED}"
        for id_, item in items.items()
        if DAMAGED in str(item.get("locationName"))
    ]
    contents, reports = Contents(noaa.LAYOUT.format), dict[int, Report]()
    if items:
        contents, reports = _read_items(items, years, warnings)
    ids = list(items)
    by_id = {ids[row]: report for row, report in reports.items()}
    return NoaaRows(years, contents, by_id, frozenset(ids), addresses)


def _page(reply: Reply) -> Page:
    given = Fields(reply.file, "the list of earthquakes", reply.json)
    pages, total = (given.required_number(n, 0, 1e6) for n in ("totalPages", "totalItems"))
    return Page(reply, given.values.get("items"), int(pages), int(total))


def _read_items(
    items: dict[str, Item], years: range, warnings: list[str]
) -> tuple[Contents, dict[int, Report]]:
    """A faulty item loses its hour, so that it matches nothing, yet could still be an event."""
    try:
        return noaa.read_by_row(_table(items, warnings), years)
    except FileError as error:
        ids = list(items)
        for problem in error.problems:
            if problem.row is None:
                raise
            id_ = ids[problem.row - 1]
            items[id_] |= {"hour": None, problem.column or "hour": None}
            where = replace(problem, file=f"NOAA's item {id_}", row=None)
            warnings.append(f"{where}; it is tried again next time")
    return noaa.read_by_row(_table(items, warnings), years)


def _table(items: dict[str, Item], warnings: list[str]) -> Table:
    """An unknown value is an absent key. Cells are text, to be read as an export's are."""
    keys = list(dict.fromkeys((*_KEYS, *(key for item in items.values() for key in item))))
    cells = [["" if i.get(key) is None else str(i[key]) for i in items.values()] for key in keys]
    options = ReadOptions(decimal="point")
    table = Table("NOAA's items", range(1, len(items) + 1), options, warnings, published=True)
    name_columns(table, noaa.LAYOUT, keys, cells)
    return table
