"""Deaths from building stock, occupancy and damage rates: Porter et al. 2008, section 5."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.domain.building_tables import (
    DAMAGE_STEPS,
    OCCUPANCIES,
    PERIODS,
    SETTINGS,
    BuildingTables,
    CasualtyRate,
    DamageRate,
    Inventory,
    Occupancy,
    Workforce,
)
from registry.errors import InputError

_Row = TypeVar("_Row", Inventory, DamageRate, CasualtyRate)


def period_of(local_hour: float) -> str:
    """Day is 10 to 17 h and night 22 to 5 h: Porter et al. 2008, section 5.

    >>> period_of(9.99), period_of(10), period_of(22)
    ('transit', 'day', 'night')
    """
    if not 0 <= local_hour <= 24:
        raise InputError(f"a local hour runs from 0 to 24, not {local_hour:g}")
    if 10 <= local_hour < 17:
        return "day"
    return "night" if local_hour >= 22 or local_hour < 5 else "transit"


def formula_rates(a: float, b: float, c: float) -> tuple[float, ...]:
    """The share of buildings A × 10^(B/(S − C)) at each intensity S of DAMAGE_STEPS.

    B is negative, so the rate falls to 0 as S comes down to C; it stays 0 below.

    >>> rates = formula_rates(5, -2, 7)
    >>> rates[2], rates[-1]
    (0.0, 0.5)
    """
    return tuple(a * 10 ** (b / (step - c)) if step > c else 0.0 for step in DAMAGE_STEPS)


def share_indoors(workforce: Workforce, occupancy: Occupancy) -> float:
    """The share of all people who are inside buildings of one occupancy."""
    of_workers = (
        workforce.agriculture * occupancy.agriculture
        + workforce.industry * occupancy.industry
        + workforce.services * occupancy.services
    )
    return (1 - workforce.working) * occupancy.not_working + workforce.working * of_workers


@dataclass(frozen=True, eq=False)
class CountryRates:
    """One country's losses per person: p·y(h) of Porter et al. 2008, equation 1."""

    building_types: tuple[str, ...]
    _occupants: Mapping[tuple[str, str], Floats]
    """By setting and period, the share of all people in each building type."""
    _killed: Floats
    """Per occupant, with the axes (day or night, damage step, building type)."""
    _injured: Floats | None

    def deaths(self, mmi: ArrayLike, setting: str, period: str) -> Floats:
        """Deaths per person exposed: a row for each intensity, a column for each building type.

        Intensity goes to the nearest half step, halves up. Steps below 6 then count for
        nothing, and those above 9 as 9.
        """
        return self._per_person(self._killed, mmi, setting, period)

    def injuries(self, mmi: ArrayLike, setting: str, period: str) -> Floats | None:
        """Like `deaths`; None unless every building type and grade has injury rates."""
        if self._injured is None:
            return None
        return self._per_person(self._injured, mmi, setting, period)

    def _per_person(self, rates: Floats, mmi: ArrayLike, setting: str, period: str) -> Floats:
        mmi = np.atleast_1d(np.asarray(mmi, dtype=np.float64))
        if np.isnan(mmi).any():
            raise InputError("an intensity is not a number")
        steps = np.floor(2 * (np.clip(mmi, 0, DAMAGE_STEPS[-1]) - DAMAGE_STEPS[0]) + 0.5)
        by_step = rates[int(period == "night")] * self._occupants[setting, period]
        losses: Floats = by_step[np.maximum(steps, 0).astype(np.intp)]
        losses[steps < 0] = 0.0
        return losses


class SemiEmpirical:
    """A version's tables, multiplied out for a country when it is first asked for."""

    def __init__(self, tables: BuildingTables) -> None:
        self._serving = tables.serving
        self._inventory = by_country(tables.inventory)
        self._damage = by_country(tables.damage_rate)
        self._casualty = by_country(tables.casualty_rate)
        self._workforce = {row.country: row for row in tables.workforce}
        self._occupancy = {(r.setting, r.period, r.occupancy): r for r in tables.occupancy}
        self._countries: dict[str, CountryRates | None] = {}

    def country(self, code: str) -> CountryRates | None:
        """None if any figure that the country needs is missing."""
        if code not in self._countries:
            self._countries[code] = self._rates(self._serving(code))
        return self._countries[code]

    def _rates(self, code: str) -> CountryRates | None:
        stock = [row for row in self._inventory.get(code, ()) if row.share]
        types = tuple(sorted({row.building_type for row in stock}))
        damage = [row for row in self._damage.get(code, ()) if row.building_type in types]
        casualty = {(row.building_type, row.grade): row for row in self._casualty.get(code, ())}
        groups = len(SETTINGS) * len(OCCUPANCIES)
        if (
            code not in self._workforce
            or len(self._occupancy) < groups * len(PERIODS)
            or len({(row.setting, row.occupancy) for row in stock}) < groups
            or len({row.building_type for row in damage}) < len(types)
            or any((row.building_type, row.grade) not in casualty for row in damage)
        ):
            return None

        occupants = {(s, p): np.zeros(len(types)) for s in SETTINGS for p in PERIODS}
        for row in stock:
            for period in PERIODS:
                occupancy = self._occupancy[row.setting, period, row.occupancy]
                indoors = share_indoors(self._workforce[code], occupancy)
                occupants[row.setting, period][types.index(row.building_type)] += (
                    indoors * row.share
                )

        # A missing injury rate becomes NaN, and so marks the sum that it enters.
        losses = np.zeros((4, len(DAMAGE_STEPS), len(types)))
        for grade in damage:
            given = casualty[grade.building_type, grade.grade]
            rates = given.deaths_day, given.deaths_night, given.injuries_day, given.injuries_night
            losses[..., types.index(grade.building_type)] += np.outer(
                np.array(rates, dtype=np.float64), grade.rates
            )
        killed, injured = losses[:2], losses[2:]
        return CountryRates(types, occupants, killed, None if np.isnan(injured).any() else injured)


def by_country(rows: Iterable[_Row]) -> dict[str, list[_Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.country].append(row)
    return dict(groups)
