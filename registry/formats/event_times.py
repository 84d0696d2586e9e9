"""When a table's earthquakes happened. A local time is converted to UTC, or else refused."""

import re
from collections.abc import Sequence
from datetime import datetime, time, tzinfo

from registry.formats.table.columns import Table
from registry.formats.table.dates import in_utc, is_clock, joined
from registry.formats.table.layouts import header_key
from registry.formats.table.sheets import Cell, cell_text
from registry.formats.zones import in_zone, offsets_of, parse_zone

WHEN = ("time", "date", "local_time", "local_date")
_ZONES = ("utc_offset", "zone")
LOCAL = ("local_time", "local_date", *_ZONES)
COLUMNS = ("time", "date", *LOCAL)

_NAMES = r"(?P<noun>(?:origin|event)?(?:datetime|timestamp|time|date))"
_HEADERS = (re.compile(rf"{_NAMES}(?P<zone>[a-z\d.]*)"), re.compile(rf"(?P<zone>[a-z]+?){_NAMES}"))
_ZONE_HEADER = re.compile(r"(local)?(timezone|tz|zone)(name|id|code)?")
_OFFSET_HEADER = re.compile(r"(utc|gmt|tz|time|timezone)?offset((from|to)(utc|gmt))?(h|hours)?")
_ZONE_IN_HEADER = re.compile(r"(?:utc|gmt) ?[-+−] ?[\d:.]+|[a-z]+", re.IGNORECASE)
_UNIVERSAL = re.compile(r"(utc|gmt)(?![\d.])")
_LOCAL_TITLE = re.compile(r"\blocal (date|time)|\btimes? (are |is )?(in )?local", re.IGNORECASE)
_HOUR_HEADER = re.compile(r"(origin|event)?(hours?|hr|hh|hhmm(ss)?|timeofday)(utc|gmt|local)?")
_CHANGES_TIMES = re.compile(
    r"timezone|^tz|ampm|meridiem|^(is)?dst|daylight|daysaving|summertime|calendar$"
    r"|^(is)?(local|utc|gmt)(time)?(flag)?$|time(basis|standard|ref|type|system|scale|diff|shift)"
    r"|(utc|gmt|zone|time|hours?)(offset|diff|shift)|(delta|from|to)(utc|gmt)|^offset(min|sec)"
)
_CHANGES_NOTHING = {"", "utc", "gmt", "z", "gregorian"}
_NEEDS_ZONE = (
    "this table of earthquakes lacks a time in UTC, and a local time needs its zone; "
    "add a column zone, with values such as +09:00 or Asia/Tokyo"
)


def time_column(key: str) -> str | None:
    """The column of times or zones that a header's key means.

    >>> time_column("origintimeutc"), time_column("timejst"), time_column("localdate")
    ('time', 'local_time', 'local_date')
    """
    if _ZONE_HEADER.fullmatch(key):
        return "zone"
    if _OFFSET_HEADER.fullmatch(key):
        return "utc_offset"
    for match in filter(None, (header.fullmatch(key) for header in _HEADERS)):
        is_day = match["noun"].endswith("date")
        zone = match["zone"]
        if zone in ("", "utc", "gmt"):
            return "date" if is_day else "time"
        if re.fullmatch(r"local|lt|(utc|gmt)[\d.]+", zone) or offsets_of(zone):
            return "local_date" if is_day else "local_time"
    return None


def read_times(table: Table) -> list[datetime | None]:
    """Each row's moment in UTC, or None where its cells are empty."""
    _find_local_clock(table)
    column = "date" if "date" in table else "time"
    if "date" in table and "time" in table:
        table.cells["date"] = list(map(joined, table.cells["date"], table.cells["time"]))
    times = table.written_times(column)
    is_utc = any(_UNIVERSAL.search(_key(table, name)) for name in ("time", "date"))
    _refuse_unread_columns(table, times, is_utc=is_utc)
    if "local_time" in table or "local_date" in table:
        # Any zone is then that of the local columns, and `time` is in UTC.
        times = _with_local_times(table, times, is_utc=is_utc)
    elif not is_utc and (_is_titled_local(table) or any(name in table for name in _ZONES)):
        times = _converted(table, column, times)
    return [in_utc(moment) if moment else None for moment in times]


def _key(table: Table, column: str) -> str:
    return header_key(table.headers.get(column, ""))


def _is_day_alone(moment: datetime) -> bool:
    return moment.tzinfo is None and moment.time() == time()


def _is_titled_local(table: Table) -> bool:
    return any(_LOCAL_TITLE.search(cell_text(cell)) for row in table.above_header for cell in row)


def _find_local_clock(table: Table) -> None:
    """A time of day beside a local date is local too, unless its header says otherwise."""
    if "local_date" not in table or "date" in table or "local_time" in table:
        return
    if any(map(is_clock, table.column("time"))) and not _UNIVERSAL.search(_key(table, "time")):
        table.rename("time", "local_time")


def _refuse_unread_columns(table: Table, times: Sequence[datetime | None], *, is_utc: bool) -> None:
    for header, cells in table.unknown.items():
        key, texts = header_key(header), set(map(cell_text, cells)) - {""}
        if _CHANGES_TIMES.search(key) and not set(map(str.lower, texts)) <= _CHANGES_NOTHING:
            if not is_utc and any(moment and not moment.tzinfo for moment in times):
                cause = "this changes the times, but is not read; give each time with its offset"
                table.report_header(header, cause)
        elif texts and (
            _HOUR_HEADER.fullmatch(key) or all(":" in t and is_clock(t) for t in texts)
        ):
            has_clock = "local_time" in table or not all(map(_is_day_alone, filter(None, times)))
            if any(times) and not has_clock:
                cause = "this looks like the time of day; give it in a column time, in UTC"
                table.report_header(header, cause)


def _with_local_times(
    table: Table, times: Sequence[datetime | None], *, is_utc: bool
) -> list[datetime | None]:
    """The local columns serve the rows that have no time of day in UTC."""
    column = "local_time" if "local_time" in table else "local_date"
    cells: list[Cell] = []
    rows = zip(times, table.column("local_date"), table.column("local_time"), strict=True)
    for row, (moment, day, clock) in enumerate(rows):
        if moment and not (_is_day_alone(moment) and cell_text(clock)):
            cells.append("")
        elif cell_text(clock) and not is_clock(clock):
            cells.append(clock)
        elif moment and not cell_text(day):
            if is_utc:
                table.report(row, column, "a local time needs a local date, not one in UTC")
            cells.append(joined(moment.date(), clock))
        else:
            cells.append(joined(day, clock))
    table.cells[column] = cells
    local = _converted(table, column, table.written_times(column))
    return [moment or other for moment, other in zip(local, times, strict=True)]


def _converted(
    table: Table, column: str, times: Sequence[datetime | None]
) -> list[datetime | None]:
    """Local times, each in its row's zone. A day alone stays that day."""
    source = next((name for name in _ZONES if name in table), column)
    zones = table.texts(source) if source in _ZONES else [""] * len(table)
    of_header = _zone_of_header(table, column)
    converted = list(times)
    for row, moment in enumerate(times):
        if not moment or moment.tzinfo:
            continue
        if _is_day_alone(moment) and ":" not in cell_text(table.cells[column][row]):
            continue
        if text := of_header or zones[row]:
            try:
                converted[row] = in_zone(moment, _zone(table, source, text))
            except ValueError as error:
                table.report(row, column if of_header else source, str(error))
        elif source in _ZONES:
            table.report(row, source, "a local time needs its zone, such as +09:00 or Asia/Tokyo")
        else:
            table.report_header(column, _NEEDS_ZONE)
    return converted


def _zone_of_header(table: Table, column: str) -> str | None:
    """Such as JST in `Time (JST)`."""
    words = _ZONE_IN_HEADER.findall(table.headers.get(column, ""))
    return next((word for word in words if word[-1].isdigit() or offsets_of(word)), None)


def _zone(table: Table, column: str, text: str) -> tzinfo:
    # A bare number under these headers may be a seismic zone, or a fault's offset in metres.
    if _key(table, column) in ("zone", "offset") and re.fullmatch(r"[\d.,]+", text):
        raise ValueError(f"if {text} is hours from UTC, name the column utc_offset")
    return parse_zone(text)
