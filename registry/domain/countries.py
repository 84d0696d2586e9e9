"""The countries: ISO 3166, plus Kosovo and PAGER's three parts of the United States."""

import csv
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeVar

from registry.data import FOLDER
from registry.errors import NotFoundError

UNASSIGNED = "XX"
"""How files and tables spell 'in no country'. In code that is None."""

POPULATION_YEAR = 2010

_Figure = TypeVar("_Figure")


class Country(NamedTuple):
    code: str
    alpha3: str
    numeric_code: int
    name: str
    other_names: tuple[str, ...]
    part_of: str | None
    population: int
    stand_in: str | None = None
    """For a country that USGS's tables lack: whose curve and figures serve where it has none."""

    @property
    def lender(self) -> str | None:
        """Whose GDP and growth rates serve where it has none."""
        return self.part_of or self.stand_in


@cache
def countries() -> dict[str, Country]:
    """Every country, by alpha-2 code."""
    with (FOLDER / "countries.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["code"]: Country(
                row["code"],
                row["alpha3"],
                int(row["numeric_code"]),
                row["name"],
                tuple(filter(None, row["other_names"].split("|"))),
                row["part_of"] or None,
                int(row["population"]),
                row["stand_in"] or None,
            )
            for row in csv.DictReader(file)
        }


@cache
def stand_ins() -> dict[str, str]:
    """The countries that have a stand-in, and which it is."""
    return {code: country.stand_in for code, country in countries().items() if country.stand_in}


def with_stand_ins(figures: Mapping[str, _Figure]) -> dict[str, _Figure]:
    """Figures by country, in which a country that has none takes its stand-in's."""
    lent = {code: figures[other] for code, other in stand_ins().items() if other in figures}
    return lent | dict(figures)


def country_name(code: str) -> str:
    """A later release may have stored a country that we do not know; its code then names it."""
    return countries()[code].name if code in countries() else code


def name_and_code(code: str) -> str:
    return f"{country_name(code)} ({code})"


def find_country(spelling: str | int) -> str | None:
    """The alpha-2 code for a code, number or name in any case; None if there is none."""
    if spelling in countries():
        return str(spelling)
    text = str(spelling)
    key = _fold(text)
    return None if _is_placeholder(text, key) else _spellings().get(key)


def country_code(spelling: str | int) -> str:
    """Like `find_country`, but an unknown country is an error."""
    code = find_country(spelling)
    if code is None:
        raise NotFoundError(unknown_country(str(spelling)))
    return code


def unknown_country(spelling: str) -> str:
    """The message for a country that is not known, with the nearest name if one is near."""
    from difflib import get_close_matches

    if spelling.upper() == UNASSIGNED:
        return f"{UNASSIGNED} stands for no country, and one is needed here"
    near = get_close_matches(_fold(spelling), _spellings(), n=1, cutoff=0.8)
    if near and len(spelling) > 3:
        return f"unknown country {spelling!r}; did you mean {name_and_code(_spellings()[near[0]])}?"
    return f"unknown country {spelling!r}; give an ISO 3166 code or an English name"


def spellings(country: Country) -> list[str]:
    """A country's codes and names without case, accents, spaces and punctuation."""
    given = [str(spelling) for spelling in (*country[:4], *country.other_names)]
    # SQL cannot take accents off in every encoding, so it drops accented letters whole.
    unaccented = [spelling.encode("ascii", "ignore").decode() for spelling in given]
    return list(dict.fromkeys(map(_fold, given + unaccented)))


def _is_placeholder(text: str, key: str) -> bool:
    """Without their marks, n.a. would be Namibia and n/r Nauru. `api.country_code` agrees."""
    return (len(key) == 2 and "/" in text) or (key == "na" and any(mark in text for mark in ".#<"))


@cache
def _spellings() -> dict[str, str]:
    return {key: country.code for country in countries().values() for key in spellings(country)}


def _fold(spelling: str) -> str:
    words = unicodedata.normalize("NFKD", spelling).casefold().replace("&", "and").split()
    if words[:1] == ["the"]:
        del words[0]
    return "".join(filter(str.isalnum, "".join(words))).lstrip("0")
