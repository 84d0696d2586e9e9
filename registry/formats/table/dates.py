"""Times as people and spreadsheets write them. A time with no zone is UTC."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Any

from registry.errors import InputError
from registry.formats.table.sheets import Cell, cell_text
from registry.formats.zones import WIDEST_OFFSET, AmbiguousZoneError, with_offset

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_PART_OF_DAY = re.compile(r"0(?:[.,]\d{3,}|[.,][27]?5)?")
_COMPACT = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d[\d:.]*(?:Z|[-+](?:0\d|1[0-4]):\d\d)?)?")
_PLAIN = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?")
_YEAR_LAST = re.compile(
    r"(?<![\d:./-])(\d{1,2})([./-] ?| )(\d{1,2})(?:[./-] ?| )(\d{4}|\d\d)(?![\d:])"
)
_ZONE = re.compile(
    r"(.*\d:\d\d(?:[.,]\d+)?(?: ?[ap]\.?m\.?)?) ?\(?(?:utc|gmt)? ?([-+])([\d:]+)\)?(?: \(.*\))?",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[a-z.]{1,4})*(?: ?[-+][\d:]+)?", re.I)
_OFFSET = re.compile(r"(\d{1,2}):?(\d\d)|(\d{1,2})")


def implied_order(cell: Cell) -> str | None:
    """`dmy` or `mdy`, if this date can only be read one way."""
    match = _YEAR_LAST.search(cell) if isinstance(cell, str) else None
    if match and (int(match[1]) > 12) != (int(match[3]) > 12):
        return "dmy" if int(match[1]) > 12 else "mdy"
    return None


def typed_time(text: str, date_order: str | None = None) -> datetime:
    """The time of `--time`, in any form that tables accept. It has a zone only if one is typed.

    >>> str(typed_time("2009/04/06 01:32:39")), str(typed_time("6 Apr 2009 03:32 CEST"))
    ('2009-04-06 01:32:39', '2009-04-06 03:32:00+02:00')
    """
    try:
        return written_time(text.strip(), date_order)
    except ValueError as error:
        raise InputError(f"--time: {error}") from None


def parse_time(cell: Cell, order: str | None = None) -> datetime:
    """The moment in UTC. Raises ValueError with a cause that a user can act on."""
    return in_utc(written_time(cell, order))


def in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def written_time(cell: Cell, order: str | None = None) -> datetime:
    """Like `parse_time`, but in the zone that is written, or in none."""
    try:
        moment = _parse(cell, order)
    except _UnsettledError:
        raise
    except AmbiguousZoneError as error:
        raise ValueError(f"{error}; write the offset in its place") from None
    except (ValueError, ArithmeticError):
        cause = f"{cell_text(cell)!r} is not a date and time such as 2010-04-03T14:30:00+02:00"
        raise ValueError(cause) from None
    if not 100 <= moment.year < 9000:
        raise ValueError(f"the year of {cell_text(cell)!r} is out of range")
    return moment


def plain_times(cells: Sequence[Any]) -> list[datetime] | None:
    """A whole column at once, if all of it is written as 2010-04-03 14:30:00."""
    with suppress(ValueError, TypeError):
        if all(map(_PLAIN.fullmatch, cells)):
            return list(map(datetime.fromisoformat, cells))
    return None


def is_clock(cell: Cell) -> bool:
    """Whether this is a time of day with no date."""
    return bool(_CLOCK.fullmatch(cell_text(cell)) or _PART_OF_DAY.fullmatch(cell_text(cell)))


def joined(day: Cell, clock: Cell) -> str:
    """One text for a date and a time of day that stand in two cells."""
    with suppress(ValueError):
        if _SERIAL.fullmatch(cell_text(day)):
            day = written_time(day)
    if isinstance(day, datetime) and day.time() == time():
        day = day.date()
    if _PART_OF_DAY.fullmatch(cell_text(clock)):
        seconds = round(float(cell_text(clock).replace(",", ".")) * 86400)
        clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    day, clock = cell_text(day), cell_text(clock)
    # A date column may only repeat the day of a full time.
    return clock if len(day) >= 8 and clock.startswith(day) else f"{day} {clock}".strip()


class _UnsettledError(ValueError):
    """The text could be read in more than one way."""


def _parse(cell: Cell, order: str | None) -> datetime:
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        return datetime.fromisoformat(cell)
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text = " ".join(cell_text(cell).replace("−", "-").split())
    if _SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if text.isdigit():
        return datetime.strptime(text, _COMPACT.get(len(text), ""))
    text, zone = _split_zone(with_offset(text))
    if match := _YEAR_LAST.search(text):
        text = _year_first(match, order)
    moment = _parse_words(text)
    return moment.replace(tzinfo=zone) if zone else moment


def _split_zone(text: str) -> tuple[str, timezone | None]:
    # dateutil reads UTC+2 the POSIX way round, as two hours west.
    match = _ZONE.fullmatch(text)
    if not match:
        if re.search(r"(utc|gmt|z) ?[-+]", text, re.IGNORECASE):
            raise ValueError(text)
        return text, None
    offset = _OFFSET.fullmatch(match[3])
    if not offset:
        raise ValueError(text)
    delta = timedelta(hours=int(offset[1] or offset[3]), minutes=int(offset[2] or 0))
    if delta > WIDEST_OFFSET:
        raise ValueError(text)
    return match[1], timezone(-delta if match[2] == "-" else delta)


def _year_first(match: re.Match[str], order: str | None) -> str:
    first, separator, second, year = match.groups()
    if len(year) == 2:
        raise _UnsettledError(f"{match.string!r} has a two-digit year; write all four digits")
    # Nobody writes the month first with dots.
    order = order or implied_order(match[0]) or ("dmy" if separator[0] == "." else None)
    if order is None and int(first) != int(second):
        raise _UnsettledError(
            f"{match.string!r} is ambiguous, as day and month could be either way round; "
            "settle it with --date-order dmy or --date-order mdy"
        )
    day, month = (first, second) if order == "dmy" else (second, first)
    before, after = match.string[: match.start()], match.string[match.end() :]
    return f"{before}{date(int(year), int(month), int(day))}{after}"


def _parse_words(text: str) -> datetime:
    from dateutil import parser

    def only_utc(name: str | None, offset: int | None) -> timezone | None:
        if name not in (None, "UTC", "GMT", "Z", "z"):
            raise _UnsettledError(
                f"the zone {name} in {text!r} is not known; write its offset from UTC in its place"
            )
        return None if offset is None else timezone(timedelta(seconds=offset))

    if not re.search(r"\d{4}", text):
        raise ValueError(text)
    if match := re.match(r"(\d{4})[./-](\d{1,2})[./-](\d{1,2})(.*)", text):
        # Checked here, since dateutil would swap a 13th month with the day.
        text = f"{date(*map(int, match.groups()[:3]))}{match[4]}"
    text = text.replace("utc", "UTC").replace("gmt", "GMT")
    # A part that is missing shows as a difference between two defaults.
    moment = parser.parse(text, default=datetime(2000, 1, 1), tzinfos=only_utc)
    if moment != parser.parse(text, default=datetime(2004, 3, 3), tzinfos=only_utc):
        raise ValueError(text)
    return moment
