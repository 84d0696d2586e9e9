"""Columns and titles that change what other columns mean: units, currencies, hemispheres.

None is applied. A table is refused unless they only confirm what the registry assumes.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from registry.formats.table.columns import Table
from registry.formats.table.layouts import header_key
from registry.formats.table.numbers import readings
from registry.formats.table.sheets import Cell, cell_text


class _Qualifier(NamedTuple):
    """Each pattern matches the whole of a key, as `header_key` makes it."""

    header: str
    columns: str
    """The columns whose meaning it changes."""
    harmless: str
    """The values that change nothing."""
    advice: str


_MONEY = r".*loss_usd.*|(gdp|wealth)_per_capita"
_PEOPLE = r".*(mmi_|deaths|injuries).*"
_POSITION = r"latitude|longitude"
_UNIT = r"units?(ofmeasure(ment)?)?|uom|multiplier|mult|scale|scaling|(scale|scaling)?factor"
_DOLLARS = r"(current|nominal)?(usd?|(us)?dollars?)?"
_PERSONS = r"people|persons?|inhabitants|counts?|number|units?"
_OF_MONEY = r"(total|direct|economic)?(loss(es)?|damages?|costs?|gdp|wealth|money|value)(usd)?"
_OF_PEOPLE = r"(total)?(population|pop|people|exposure|exposed|deaths?|fatalities|injuries|counts?)"
_OF_POSITION = r"lat(itude)?|lon(g|gitude)?|lng|coord(inate)?s?|position"
_IN_DOLLARS = "give plain US dollars of their own year"


def _unit_of(subject: str) -> str:
    return rf"({subject})({_UNIT})|({_UNIT})(of)?({subject})"


_QUALIFIERS = (
    _Qualifier(r".*currency.*|ccy|curr?", _MONEY, _DOLLARS, _IN_DOLLARS),
    _Qualifier(
        r"(price|base|usd|dollar|cost)(year|basis|level)|prices|constant.*|(inflation)?adjusted",
        _MONEY,
        r"(current|nominal)(prices)?|no|false",
        _IN_DOLLARS,
    ),
    _Qualifier(_unit_of(_OF_MONEY), _MONEY, rf"1|{_DOLLARS}", _IN_DOLLARS),
    _Qualifier(_unit_of(_OF_PEOPLE), _PEOPLE, rf"1|{_PERSONS}", "give plain counts of people"),
    _Qualifier(_unit_of("depth"), "depth", r"km|kilomet(re|er)s?", "give depths in kilometres"),
    _Qualifier(
        rf"{_unit_of('mmi|intensity')}|intensity(type|measure)|imt",
        r"mmi_.*",
        rf"mmi?|(modified)?mercalli|{_PERSONS}",
        "give people by Modified Mercalli intensity",
    ),
    _Qualifier(
        rf"{_UNIT}|{_unit_of('growth|rate')}",
        rf"{_MONEY}|{_PEOPLE}|depth|growth_percent",
        rf"1|{_DOLLARS}|{_PERSONS}|km|percent|mmi|m[wlsb]",
        "give plain figures: people, US dollars, kilometres or percent",
    ),
    _Qualifier(
        rf"unitmult(iplier)?|powercode|({_OF_MONEY}|{_OF_PEOPLE})?(exp|exponent)",
        rf"{_MONEY}|{_PEOPLE}",
        r"0|units",
        "give plain figures, with no power of ten",
    ),
    _Qualifier(
        rf"({_OF_MONEY}|{_OF_PEOPLE})?(qualifier|bound|operator|modifier)",
        r".*(deaths|injuries|loss_usd)",
        r"exact|approx(imate(ly)?)?|about|estimated?|confirmed|official|final",
        "write a bound in the loss's own cell, as in >1000",
    ),
    _Qualifier(r"(is)?cumulative", r"mmi_.*", r"no?|false|0", "give the people at each step alone"),
    _Qualifier(
        rf"crs|epsg|srid|projection|{_unit_of(_OF_POSITION)}",
        _POSITION,
        r"wgs(19)?84|(epsg)?4326|nad83|etrs89|(decimal)?deg(rees?)?",
        "give decimal degrees of WGS 84",
    ),
    _Qualifier(
        rf"({_OF_POSITION})(min(ute)?s?|sec(ond)?s?)", _POSITION, "0", "give decimal degrees"
    ),
)
_HEMISPHERE = re.compile(
    rf"({_OF_POSITION})?(ns|sn|ew|we|northsouth|eastwest|hemi?|hemisphere|dir|direction|ref|sign)"
    rf"({_OF_POSITION})?|number\d+|unnamed\d+"
)
_NEGATIVE = {"latitude": r"s|south(ern)?|s\W?[ew]", "longitude": r"w|west(ern)?|[ns]\W?w"}
_SCALED_TITLE = re.compile(
    r"(\bin |\()(thousands|millions|billions|'?000s?\b)|[x×] ?1,?000\b", re.IGNORECASE
)
_SCALED_PEOPLE = re.compile(r"(mmi|intensity)[\divx.]+(plus)?(in)?(thousands?|millions?|k|m)")
_OTHER_CURRENCY = re.compile(r"[€£¥₹₺₱₩₽]")


def refuse_qualified(table: Table) -> None:
    """Report each cell, header or title that gives a figure another meaning than ours."""
    for header, cells in table.unknown.items():
        key = header_key(header)
        if qualifier := next((q for q in _QUALIFIERS if re.fullmatch(q.header, key)), None):
            _check(table, header, cells, qualifier)
        elif _HEMISPHERE.fullmatch(key):
            _check_hemispheres(table, header, cells)
        elif _SCALED_PEOPLE.fullmatch(key):
            table.report_header(header, "give plain counts of people")
    for column in _columns(table, _MONEY):
        if _OTHER_CURRENCY.search(table.headers[column]):
            table.report_header(column, f"this is another currency; {_IN_DOLLARS}")
    titles = (cell_text(cell) for row in table.above_header for cell in row)
    title = next(filter(_SCALED_TITLE.search, titles), None)
    if title and _columns(table, f"{_MONEY}|{_PEOPLE}"):
        table.report_header(None, f"the title {title[:80]!r} scales the figures; give plain ones")


def _columns(table: Table, pattern: str) -> list[str]:
    return [name for name in table.cells if re.fullmatch(pattern, name)]


def _check(table: Table, header: str, cells: Sequence[Cell], qualifier: _Qualifier) -> None:
    texts = list(map(cell_text, cells))
    changing = {text for text in set(texts) if not _is_harmless(text, qualifier)}
    columns = _columns(table, qualifier.columns) if changing else []
    for row, text in enumerate(texts if columns else ()):
        if text in changing and any(cell_text(table.cells[name][row]) for name in columns):
            cause = f"{text[:40]!r} changes what the row's figures mean; {qualifier.advice}"
            table.report(row, header, f"{cause}, and remove this column")


def _is_harmless(text: str, qualifier: _Qualifier) -> bool:
    key = header_key(text.removesuffix(".0"))
    if key in ("", "nan", "na", "none"):
        return not _OTHER_CURRENCY.search(text) and not re.search(r"[<>≤≥+]", text)
    return bool(re.fullmatch(qualifier.harmless, key))


def _check_hemispheres(table: Table, header: str, cells: Sequence[Cell]) -> None:
    for column in _columns(table, _POSITION):
        for row, cell in enumerate(cells):
            text = cell_text(cell)
            if not re.fullmatch(_NEGATIVE[column], text, re.IGNORECASE):
                continue
            if any(
                degrees > 0 for degrees in readings(cell_text(table.cells[column][row])).values()
            ):
                cause = f"{text!r} changes the sign of the {column}; write it with a minus"
                table.report(row, header, cause)
