"""The wealth that an estimate assumes, and what its loss is to the country's economy."""

import math
from collections import defaultdict
from collections.abc import Collection

from registry.catalog.reference import GdpSeries, PerCapita, read_growth
from registry.db.connection import Connection
from registry.domain.countries import POPULATION_YEAR, countries
from registry.domain.records import Exposure
from registry.domain.reference import Growth
from registry.estimation.results import GdpUsed, LossEstimate
from registry.exposure.growth import growth_factor

_CALIFORNIA = "XF"


class Economy:
    def __init__(self, connection: Connection, codes: Collection[str], given: float | None) -> None:
        self.series, self._given = GdpSeries.current(connection, codes), given
        self._growth: dict[str, list[Growth]] = defaultdict(list)
        for period in read_growth(connection, codes):
            self._growth[period.country].append(period)
        self._per_capita: dict[tuple[str, int | None], PerCapita] = {}
        self._population: dict[tuple[str, int | None], float] = {}

    def per_capita(self, exposure: Exposure, year: int | None, alpha: float) -> PerCapita:
        """As given; or the year's; or with no year, what a product itself assumed."""
        if self._given:
            return PerCapita(self._given, year, "as given")
        if year is None and exposure.wealth_per_person:
            basis = "implied by the file's own economic exposure, as it names no year"
            return PerCapita(exposure.wealth_per_person / alpha, None, basis)
        key = exposure.country or "", year
        if key not in self._per_capita:
            self._per_capita[key] = self.series.explain(*key)
        return self._per_capita[key]

    def impact(self, code: str, gdp: PerCapita, alpha: float, loss: LossEstimate) -> GdpUsed:
        """Jaiswal and Wald 2011, step (v): the range μ ± ζ as a share of GDP."""
        assert loss.zeta is not None
        assert loss.zeta_below is not None
        economy = code if code == _CALIFORNIA else countries()[code].part_of or code
        share = loss.by_country[code] / (gdp.usd * max(self._people(economy, gdp.year), 1))
        return GdpUsed(
            usd_per_capita=gdp.usd,
            year=gdp.year,
            basis=gdp.basis,
            alpha=alpha,
            economy=economy,
            share_low=share * math.exp(-loss.zeta_below),
            share_high=share * math.exp(loss.zeta),
        )

    def _people(self, code: str, year: int | None) -> float:
        if (code, year) not in self._population:
            country = countries()[code]
            periods = self._growth[code] or self._growth[country.lender or code]
            growth = growth_factor(periods, POPULATION_YEAR, year) if periods and year else 1.0
            self._population[code, year] = country.population * growth
        return self._population[code, year]
