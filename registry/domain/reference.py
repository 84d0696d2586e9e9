"""Figures of countries that models need beside earthquakes."""

from collections.abc import Collection
from typing import NamedTuple

from registry.domain.countries import stand_ins


class Gdp(NamedTuple):
    country: str
    year: int
    source: str
    usd_per_capita: float


class WealthFactor(NamedTuple):
    country: str
    alpha: float


class Growth(NamedTuple):
    """The average yearly rate of population growth, as the UN defines it: continuous."""

    country: str
    from_year: int
    to_year: int
    percent: float


class RegionMember(NamedTuple):
    """A `feeder` lends its events to the region; a `member` also falls back to its curve.

    In a file, the role `removed` takes a country out.
    """

    kind: str
    region: str
    country: str
    role: str


def stand_in_regions(rows: Collection[RegionMember]) -> list[RegionMember]:
    """The rows to add to one kind's, so that a country in no region is in its stand-in's."""
    placed = {row.country for row in rows}
    return [
        row._replace(country=code)
        for code, other in stand_ins().items()
        for row in rows
        if row.country == other and code not in placed
    ]
