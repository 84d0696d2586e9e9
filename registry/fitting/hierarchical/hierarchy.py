"""Who borrows from whom: a country is the sum of the world, its income, its regions and itself."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.sample import WORLD, Assignment, Geography

TIERS = TOP, INCOME, REGION, COUNTRY = range(4)


class Spreads(NamedTuple):
    """The prior standard deviations of one trait's effects, in the order of the tiers."""

    world: float
    income: float
    """For each unit of ln GDP per capita."""
    region: float
    country: float


class Hierarchy:
    """The effects that the countries with observations can tell something about."""

    def __init__(self, geography: Geography, observed: Collection[str]) -> None:
        self._geography = geography
        self._fed: dict[str, list[str]] = {}
        for region, feeders in sorted(geography.feeders.items()):
            for country in feeders:
                self._fed.setdefault(country, []).append(region)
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
        self._region_columns = {region: at for at, region in enumerate(self.regions, start=2)}
        self._own_columns = {c: at for at, c in enumerate(self.countries, 2 + len(self.regions))}
        self.design: Floats = np.array([self.shares(country) for country in self.countries])

    def shares(self, country: str) -> Floats:
        """How much of each effect the country takes. WORLD takes the first alone."""
        shares = np.zeros(len(self.tiers))
        shares[TOP] = 1
        if country in self._incomes and self._usual_income is not None:
            shares[INCOME] = self._incomes[country] - self._usual_income
        homes = self._regions_of(country)
        for region in self._region_columns.keys() & homes:
            shares[self._region_columns[region]] = 1 / len(homes)
        if country in self._own_columns:
            shares[self._own_columns[country]] = 1
        return shares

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
        fed = self._fed.get(country, [])
        return [home, *(region for region in fed if region != home)] if home else fed
