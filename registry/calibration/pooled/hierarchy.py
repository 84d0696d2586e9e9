"""Who borrows from whom: a country is the sum of the world, its income, its regions and itself."""

import math
from collections.abc import Collection

import numpy as np

from registry.arrays import Floats, Ints
from registry.calibration.sample import WORLD, Assignment, Geography

TIERS = TOP, INCOME, REGION, COUNTRY = range(4)


class Hierarchy:
    """The effects that the countries with observations can tell something about."""

    def __init__(self, geography: Geography, observed: Collection[str]) -> None:
        self._geography = geography
        self.countries = sorted(observed)
        self.regions = sorted({r for country in observed for r in self._regions_of(country)})
        self._incomes = {
            country: math.log(gdp)
            for country, gdp in geography.gdp_per_capita.items()
            if gdp and 0 < gdp < math.inf
        }
        known = [self._incomes[c] for c in self.countries if c in self._incomes]
        self._usual_income = float(np.mean(known)) if known else None
        self.tiers: Ints = np.repeat(TIERS, [1, 1, len(self.regions), len(self.countries)])
        self.design: Floats = np.array([self.shares(country) for country in self.countries])

    def shares(self, country: str) -> Floats:
        """How much of each effect the country takes. WORLD takes the first alone."""
        income = 0.0
        if country in self._incomes and self._usual_income is not None:
            income = self._incomes[country] - self._usual_income
        homes = self._regions_of(country)
        regions = [1 / len(homes) if region in homes else 0.0 for region in self.regions]
        return np.array([1.0, income, *regions, *(c == country for c in self.countries)])

    def unseen(self, country: str) -> Floats:
        """For each tier, the squared shares of the country's effects that no observation meets."""
        squares = np.zeros(len(TIERS))
        if country == WORLD:
            return squares
        homes = self._regions_of(country)
        squares[REGION] = len(set(homes) - set(self.regions)) / len(homes) ** 2 if homes else 1
        squares[COUNTRY] = country not in self.countries
        return squares

    def borrowed(self, country: str) -> Assignment:
        """The assignment of a country that has no rows of its own."""
        informed = (region for region in self._regions_of(country) if region in self.regions)
        return Assignment(country, "region", next(informed, WORLD))

    def _regions_of(self, country: str) -> list[str]:
        """The region that it falls back to, then any other that it feeds."""
        home = self._geography.fallback.get(country)
        fed = sorted(r for r, feeders in self._geography.feeders.items() if country in feeders)
        return [home, *(region for region in fed if region != home)] if home else fed
