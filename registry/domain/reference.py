"""Figures of countries that models need beside earthquakes."""

from typing import NamedTuple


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
