"""For which days a table of NOAA's rows is the whole list, so that an absence means something."""

import json
import math
import re
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta

from registry.domain.facts import CompletePeriod, VagueReport
from registry.formats.table.columns import Table

FIRST_YEAR = 1960
"""EXPO-CAT, against which the list's completeness is measured, starts here."""
SETTLING_TIME = timedelta(days=180)
"""NOAA adds rows for months after an earthquake."""

_LAST_YEAR = 8999
_YEARS = re.compile(r"(?:(?P<start>-?\d+)<=)?Year(?:>=(?P<first>-?\d+)|<=(?P<last>-?\d+))?")


def searched_years(table: Table) -> range | None:
    """The years that an export was asked for. None if the search had any other condition."""
    said = [text for text in table.texts("Search Parameters") if text]
    try:
        (conditions,) = map(json.loads, said)
    except (ValueError, RecursionError):
        conditions = None
    if not isinstance(conditions, list):
        table.warn("its search parameters cannot be read, so nothing follows from its silence")
        return None
    first, last = FIRST_YEAR, _LAST_YEAR
    for condition in conditions:
        if not (match := _YEARS.fullmatch(str(condition).replace(" ", ""))):
            table.warn(f"the export is filtered ({condition}), so nothing follows from its silence")
            return None
        first = max(first, int(match["start"] or match["first"] or first))
        last = min(last, int(match["last"] or last))
    return range(first, last + 1)


def complete_period(years: range, days: Sequence[date]) -> CompletePeriod | None:
    """`days` are those of the rows. The last of them shows that the list is at least so recent."""
    first = date(min(max(years[0], FIRST_YEAR, min(days).year), _LAST_YEAR), 1, 1)
    last = min(date(min(years[-1], _LAST_YEAR), 12, 31), max(days) - SETTLING_TIME)
    return CompletePeriod(first, last) if first <= last else None


def vague_report(when: Sequence[float], latitude: float, longitude: float) -> VagueReport | None:
    """From a year, month and day, of which any may be NaN. None if it is too old to matter."""
    year, month, day = (0 if math.isnan(part) else int(part) for part in when)
    if year < FIRST_YEAR:
        return None
    first = date(year, month or 1, 1)
    last = date(year, month or 12, monthrange(year, month or 12)[1])
    if month and 1 <= day <= last.day:
        first = last = date(year, month, day)
    if math.isnan(latitude + longitude):
        return VagueReport(f"noaa-{first}-to-{last}", first, last, None, None)
    name = f"noaa-{first}-to-{last}-at-{latitude:g},{longitude:g}"
    return VagueReport(name, first, last, latitude, longitude)
