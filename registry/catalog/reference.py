"""GDP and population growth, looked up by country and year."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.db.connection import Connection
from registry.domain.countries import countries
from registry.domain.reference import Gdp, Growth
from registry.errors import NotFoundError

_STAND_IN = "usgs"


class PerCapita(NamedTuple):
    usd: float
    year: int | None
    """The year that the figure stands for."""
    basis: str


class Series(NamedTuple):
    country: str
    years: Sequence[int]
    usd: Sequence[float]
    stand_in: bool
    """It is USGS's one figure, for a country with no series."""


class GdpSeries:
    """GDP per capita. A missing year is interpolated; outside the series, the nearest is used."""

    def __init__(self, series: Iterable[Series]) -> None:
        self._series = {one.country: one for one in series}

    @classmethod
    def of(cls, figures: Iterable[Gdp], ranks: Mapping[str, int]) -> "GdpSeries":
        """From all sources' figures, chosen as `api.gdp` chooses them."""
        chosen: dict[str, dict[int, Gdp]] = defaultdict(dict)
        for figure in sorted(figures, key=lambda gdp: ranks[gdp.source]):
            if figure.source != _STAND_IN or not chosen[figure.country]:
                chosen[figure.country].setdefault(figure.year, figure)
        series = []
        for code, own in chosen.items():
            ordered = sorted(own.values())
            usd = [figure.usd_per_capita for figure in ordered]
            series.append(Series(code, sorted(own), usd, ordered[0].source == _STAND_IN))
        return cls(series)

    @classmethod
    def current(cls, connection: Connection, codes: Collection[str]) -> "GdpSeries":
        rows = connection.execute(
            "SELECT country, array_agg(year ORDER BY year), "
            "array_agg(usd_per_capita ORDER BY year), bool_and(source = %s) "
            "FROM api.gdp WHERE country = ANY (%s) GROUP BY country",
            [_STAND_IN, _with_wholes(codes)],
            binary=True,
        )
        return cls(map(Series._make, rows))

    def __contains__(self, country: str) -> bool:
        return country in self._series or countries()[country].lender in self._series

    def __getitem__(self, country: str) -> Series:
        if country not in self:
            raise NotFoundError(f"there is no GDP for {country}; load one, or give --gdp")
        return self._series.get(country) or self._series[countries()[country].lender or ""]

    def by_year(self, country: str) -> dict[int, float]:
        """Empty if the country has no series."""
        if country not in self:
            return {}
        return dict(zip(self[country].years, self[country].usd, strict=True))

    def per_capita(self, country: str, years: ArrayLike) -> Floats:
        """In USD; the latest figure where a year is NaN."""
        series = self[country]
        return np.asarray(np.interp(np.fmin(years, series.years[-1]), series.years, series.usd))

    def explain(self, country: str, year: int | None) -> PerCapita:
        owner, years, _, stand_in = self[country]
        used = years[-1] if year is None else min(max(year, years[0]), years[-1])
        if used not in years:
            after = bisect(years, used)
            basis = f"{used}, interpolated between {years[after - 1]} and {years[after]}"
        elif stand_in:
            basis = f"{used}, from USGS's table, for want of a series"
        elif used != year:
            basis = f"{used}, the {'latest year' if year is None else f'nearest year to {year}'}"
        else:
            basis = str(used)
        basis = basis if owner == country else f"{basis}; that of {owner}"
        return PerCapita(float(self.per_capita(country, used)), used, basis)


def read_growth(connection: Connection, codes: Collection[str]) -> list[Growth]:
    query = "SELECT country, from_year, to_year, percent FROM api.growth WHERE country = ANY (%s)"
    return list(map(Growth._make, connection.execute(query, [_with_wholes(codes)])))


def _with_wholes(codes: Collection[str]) -> list[str]:
    return [*codes, *filter(None, (countries()[code].lender for code in codes))]
