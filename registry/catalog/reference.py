"""GDP and population growth, looked up by country and year."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.data.countries import countries
from registry.db.connection import Connection
from registry.errors import NotFoundError
from registry.formats.records import Gdp, Growth
from registry.loss.arrays import Floats


class PerCapita(NamedTuple):
    usd: float
    year: int | None
    """The year that the figure stands for."""
    basis: str


class GdpSeries:
    """GDP per capita. A missing year is interpolated; outside the series, the nearest is used."""

    def __init__(self, figures: Iterable[Gdp], ranks: Mapping[str, int] | None = None) -> None:
        self._years: dict[str, dict[int, Gdp]] = defaultdict(dict)
        for figure in sorted(figures, key=lambda gdp: ranks[gdp.source] if ranks else 0):
            series = self._years[figure.country]
            # USGS's one figure comes last, and stands in only for a missing series.
            if figure.source != "usgs" or not series:
                series.setdefault(figure.year, figure)

    @classmethod
    def current(cls, connection: Connection, codes: Collection[str]) -> "GdpSeries":
        query = "SELECT country, year, source, usd_per_capita FROM api.gdp WHERE country = ANY (%s)"
        return cls(map(Gdp._make, connection.execute(query, [_with_wholes(codes)])))

    def __contains__(self, country: str) -> bool:
        return country in self._years or countries()[country].part_of in self._years

    def per_capita(self, country: str, years: ArrayLike) -> Floats:
        """In USD; the latest figure where a year is NaN."""
        series = self._series(country)
        known = sorted(series)
        wanted = np.nan_to_num(np.asarray(years, dtype=float), nan=known[-1])
        return np.asarray(np.interp(wanted, known, [series[y].usd_per_capita for y in known]))

    def years(self, country: str) -> list[int]:
        """Those that have a figure."""
        return sorted(self._series(country))

    def explain(self, country: str, year: int | None) -> PerCapita:
        series = self._series(country)
        first, last = min(series), max(series)
        used = last if year is None else min(max(year, first), last)
        owner = series[first].country
        if used not in series:
            before, after = max(y for y in series if y < used), min(y for y in series if y > used)
            basis = f"{used}, interpolated between {before} and {after}"
        elif series[used].source == "usgs":
            basis = f"{used}, from USGS's table, for want of a series"
        elif used != year:
            basis = f"{used}, the {'latest year' if year is None else f'nearest year to {year}'}"
        else:
            basis = str(used)
        basis = basis if owner == country else f"{basis}; that of {owner}"
        return PerCapita(float(self.per_capita(country, used)), used, basis)

    def _series(self, country: str) -> dict[int, Gdp]:
        if country not in self:
            raise NotFoundError(f"there is no GDP for {country}; load one, or give --gdp")
        return self._years[
            country if country in self._years else countries()[country].part_of or ""
        ]


def read_growth(connection: Connection, codes: Collection[str]) -> list[Growth]:
    query = "SELECT country, from_year, to_year, percent FROM api.growth WHERE country = ANY (%s)"
    return list(map(Growth._make, connection.execute(query, [_with_wholes(codes)])))


def _with_wholes(codes: Collection[str]) -> list[str]:
    return [*codes, *filter(None, (countries()[code].part_of for code in codes))]
